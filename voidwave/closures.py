"""Every closure, regime map and circulation method, as a function of numbers or arrays in SI.

Importing this module loads NumPy and compiles nothing. See docs/python.md.
"""

from voidwave.models.closures.evaluate import (
    drift,
    friction_gradient,
    void_fraction,
    void_wave_speed,
)
from voidwave.models.closures.saturated import flashing_rate, latent_heat, saturated
from voidwave.models.correlations.circulation import ishigai_akagawa, munzinger, schmidt
from voidwave.models.correlations.friction import blasius, churchill
from voidwave.models.correlations.inclined_regimes import barnea, regime, taitel_dukler
from voidwave.models.correlations.local import Duct, Phases
from voidwave.models.correlations.multipliers import (
    chisholm_coefficient,
    levy_multiplier,
    lockhart_martinelli,
    muller_steinhagen_heck,
)
from voidwave.models.correlations.regimes import (
    Regime,
    mishima_ishii,
    taitel_barnea_dukler,
    taitel_barnea_dukler_boundaries,
)
from voidwave.models.correlations.sekoguchi import sekoguchi
from voidwave.models.correlations.shimizu import (
    shimizu_base_head,
    shimizu_head,
    shimizu_pressures,
    shimizu_profile,
)
from voidwave.models.correlations.slip import general
from voidwave.models.correlations.slip_ratio import (
    bankoff,
    bankoff_parameter,
    levy,
    martinelli_nelson,
    martinelli_nelson_multiplier,
    smith,
    zivi,
)
from voidwave.models.correlations.two_phase_friction import friedel
from voidwave.models.correlations.vertical import (
    downflow,
    hibiki_ishii_annular,
    hibiki_ishii_bubbly,
    hibiki_ishii_cap,
    ishii_annular,
    ishii_annular_mist,
    ishii_bubbly,
    ishii_churn,
    ishii_droplet,
    ishii_slug,
    kataoka_ishii,
    lellouche_zolotar,
    zuber_findlay,
)

__all__ = [
    "Duct",
    "Phases",
    "Regime",
    "bankoff",
    "bankoff_parameter",
    "barnea",
    "blasius",
    "chisholm_coefficient",
    "churchill",
    "downflow",
    "drift",
    "flashing_rate",
    "friction_gradient",
    "friedel",
    "general",
    "hibiki_ishii_annular",
    "hibiki_ishii_bubbly",
    "hibiki_ishii_cap",
    "ishigai_akagawa",
    "ishii_annular",
    "ishii_annular_mist",
    "ishii_bubbly",
    "ishii_churn",
    "ishii_droplet",
    "ishii_slug",
    "kataoka_ishii",
    "latent_heat",
    "lellouche_zolotar",
    "levy",
    "levy_multiplier",
    "lockhart_martinelli",
    "martinelli_nelson",
    "martinelli_nelson_multiplier",
    "mishima_ishii",
    "muller_steinhagen_heck",
    "munzinger",
    "regime",
    "saturated",
    "schmidt",
    "sekoguchi",
    "shimizu_base_head",
    "shimizu_head",
    "shimizu_pressures",
    "shimizu_profile",
    "smith",
    "taitel_barnea_dukler",
    "taitel_barnea_dukler_boundaries",
    "taitel_dukler",
    "void_fraction",
    "void_wave_speed",
    "zivi",
    "zuber_findlay",
]
