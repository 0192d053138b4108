"""From smooth specimens to parts: notches, multiaxial stress and cracks."""
