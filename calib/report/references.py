"""The publications that reports cite."""

E739 = (
    "ASTM E739, Standard Practice for Statistical Analysis of Linear or Linearized Stress-Life and Strain-Life "
    "Fatigue Data."
)
KOSUT = (
    "J. Košút, A simple phenomenological hypothesis of cumulative fatigue damage. Part I. Half-cycle formulation "
    "(1999)."
)
SZALA = "G. Szala, Comments on linear summation hypothesis of fatigue failures."
MIKHAILOV = (
    "S. E. Mikhailov and I. V. Namestnikova, Local and non-local normalised equivalent strain functionals for "
    "cyclic fatigue."
)
