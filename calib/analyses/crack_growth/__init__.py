"""Paris's law from measured cracks."""

from calib.analyses import READING
from calib.analyses.crack_growth.describe import view
from calib.analyses.record import SAVE, Analysis, Option, Quantity, Scope, run_primary
from calib.core.tables import CRACK_GROWTH
from calib.fitters.cracks.fit import crack_growth_section, fit_crack_growth
from calib.models.crack_growth import GEOMETRIES

_TITLES = {name: each.title for name, each in GEOMETRIES.items()}

ANALYSIS = Analysis(
    name="crack-growth",
    title="Crack growth",
    summary="Paris's law, Walker's γ and the threshold, from crack lengths or growth rates.",
    tables=(CRACK_GROWTH,),
    fit=fit_crack_growth,
    view=view,
    options=(
        Option("geometry", "ct|mt", "For mt the length is the half length.", label="Geometry", choices=_TITLES),
        Option("width", "MM", "W; for mt the whole width.", Quantity, label="Width W [mm]"),
        Option("thickness", "MM", "B.", Quantity, label="Thickness B [mm]"),
        Option("load_range", "KN", "The maximum less the minimum.", Quantity, label="Load range [kN]"),
        Option("ratio", "NUMBER", "The stress ratio R.", float, label="Stress ratio R"),
        Option("method", "auto|secant|polynomial", "Of finding the rates."),
        SAVE,
    ),
    shared=("material", *READING, "by", "confidence", "reliability", "fix", "plot", "figure"),
    gives=crack_growth_section,
    in_report={Scope.TABLE: run_primary},
    requires_option=True,
    lead_rank=50,
)
