"""Critical heat flux of water in uniformly heated vertical tubes."""

from pathlib import Path
from typing import Any

import numpy as np

from voidwave.benchmarks.evidence import (
    CHOOSING,
    HELD_OUT,
    Chart,
    Curve,
    Findings,
    at_least,
    at_most,
    check,
    read_rows,
    rms,
)

# Bowring's range, which is fixed here so that closures can be compared on the same rows.
RANGE = {
    "pressure_kPa": (200.0, 19000.0),
    "mass_flux_kg_m2s": (136.0, 18600.0),
    "diameter_m": (0.002, 0.045),
    "heated_length_m": (0.15, 3.7),
}


def predict(rows: list[dict[str, float]]) -> Any:
    """Return each row's critical flux by heat balance, and at its measured quality, in kW/m2."""
    from scipy.optimize import brentq

    from voidwave.models.fluids.library import load_fluid
    from voidwave.models.fluids.properties import saturation
    from voidwave.models.heat.boiling_curve import Crisis, boiling_curve
    from voidwave.models.heat.convection import Bore
    from voidwave.models.plant import RealFluid

    water = load_fluid(RealFluid("Water"))

    def both(row: dict[str, float]) -> tuple[float, float]:
        sat = saturation(water, 1e3 * row["pressure_kPa"])
        latent_heat = sat.vapor_enthalpy - sat.liquid_enthalpy
        bore, mass_flux = row["diameter_m"], row["mass_flux_kg_m2s"]

        def critical(flux: float) -> float:
            gain = 4 * flux * row["heated_length_m"] / (bore * mass_flux)
            quality = 1e3 * (gain - row["inlet_subcooling_kJ_kg"]) / latent_heat
            vapor = min(max(quality, 0.0), 1.0)
            gas_volume = vapor * sat.vapor_volume
            void = gas_volume / (gas_volume + (1 - vapor) * sat.liquid_volume)
            enthalpies = sat.liquid_enthalpy + min(quality, 0.0) * latent_heat, sat.vapor_enthalpy
            curve = boiling_curve(
                water, sat, Bore(bore, bore), Crisis(), mass_flux, quality, void, *enthalpies
            )
            return float(curve.critical_flux) / 1e3

        balanced = brentq(lambda flux: critical(flux) - flux, 0.0, 1e6, rtol=1e-4)
        return balanced, critical(row["chf_kW_m2"])

    return np.array([both(row) for row in rows]).T


@check("Critical heat flux", "measurement", data="critical-heat-flux")
def critical_heat_flux(folder: Path) -> Findings:
    """Half the rows of Groeneveld's compilation for water in vertical tubes (NUREG/KM-0011), taken
    second-hand from github.com/zhouzhouwen. For each tube, flow and inlet state, the flux is raised
    until it equals the boiling curve's critical flux at the exit: the heat-balance method. "In
    range" is 2 to 190 bar, from 136 kg/(m² s), and lengths of 0.15 to 3.7 m. The correlations'
    authors fitted them to the tests of their day, some of which are in this compilation.

    The heat balance hides much of the error, since a higher flux raises the quality and so lowers
    the critical flux. At the measured quality, which is how `critical_heat_flux` appears in a
    result, the error is far larger.
    """
    rows = [{key: float(row[key]) for key in row} for row in read_rows(folder / "chf.csv")]
    measured = np.array([row["chf_kW_m2"] for row in rows])
    inside = np.array([all(a <= row[k] <= b for k, (a, b) in RANGE.items()) for row in rows])
    low = inside & [row["pressure_kPa"] < 1000 for row in rows]
    balanced, local = 100 * (predict(rows) / measured - 1)
    for name, chosen, limit, goal in (("in range", inside, 12, 10), ("below 10 bar", low, 18, 15)):
        held, choosing = (rms(balanced[half][chosen[half]]) for half in (HELD_OUT, CHOOSING))
        yield at_most(f"R.m.s. error {name}, held out", held, limit, "%").aiming_at(goal)
        yield at_most(f"R.m.s. error {name}, choosing", choosing, limit, "%")
    yield at_most("R.m.s. error, all rows", rms(balanced), 13, "%")
    yield at_least("Rows in range", 100 * inside.mean(), None, "%")
    at_quality = np.median(np.abs(local[inside]))
    yield at_most("Median error in range, at the measured quality", at_quality, None, "%")
    computed = measured * (1 + balanced / 100)
    curves = [
        Curve("outside the range", measured[~inside], computed[~inside], "points"),
        Curve("in range", measured[inside], computed[inside], "points"),
        Curve("equal", [50, 2e4], [50, 2e4], "reference"),
    ]
    yield Chart("Measured flux (kW/m²)", "Computed flux (kW/m²)", curves, log="xy")
