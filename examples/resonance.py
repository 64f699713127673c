"""A resonance's cross-section as a collider sees it: folded with the beam's energy spread.

    ./mapcore run --python examples/resonance.py:xsec --spread \\
        --grid mass=89:93:1 --grid width=2.5

The answer can be checked: on the peak the fold has a closed form, and
`python3 examples/resonance.py` compares the two.
"""

import math

BEAM_ENERGY = 91.0  # GeV, in the centre of mass
BEAM_SPREAD = 1.0  # GeV, one standard deviation
PEAK = 41.5  # nb, before folding
STEPS = 2000


def breit_wigner(energy: float, mass: float, width: float) -> float:
    return PEAK / (1 + (2 * (energy - mass) / width) ** 2)


def xsec(mass: float, width: float) -> float:
    """The visible cross-section in nb, to six decimals, for a mass and a width in GeV."""
    step = 16 / STEPS
    total = 0.0
    for i in range(STEPS + 1):
        pull = -8 + i * step
        energy = BEAM_ENERGY + pull * BEAM_SPREAD
        total += breit_wigner(energy, mass, width) * math.exp(-pull * pull / 2)
    return round(total * step / math.sqrt(2 * math.pi), 6)


def xsec_on_peak(width: float) -> float:
    """The closed form of xsec(BEAM_ENERGY, width): the centre of a Voigt profile."""
    y = width / (2 * math.sqrt(2) * BEAM_SPREAD)
    return PEAK * math.sqrt(math.pi) * y * math.exp(y * y) * math.erfc(y)


if __name__ == "__main__":
    for test_width in (0.5, 1.0, 2.5, 5.0):
        folded, exact = xsec(BEAM_ENERGY, test_width), xsec_on_peak(test_width)
        print(f"width {test_width}: folded {folded:.6f}, closed form {exact:.6f}")
        if abs(folded - exact) > 1e-6:
            raise SystemExit("the two differ")
