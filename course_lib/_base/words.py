"""The words that a reader sees in place of the library's code names.

A name that has no words here, such as a gauge's, comes back as it is.
"""

from course_lib.language import translate


def quantity_name(name: str) -> str:
    """For a column of a record, without its unit. A sentence or a figure's title takes this."""
    return {
        "rain_mm": translate("Rainfall"),
        "discharge_m3s": translate("Discharge"),
        "stage_m": translate("River stage"),
    }.get(name, name)


def column_name(name: str) -> str:
    """For a column or an index of any of the library's tables, with its unit."""
    return {
        # Records and floods
        "time": translate("Time"),
        "year": translate("Year"),
        "rain_mm": translate("Rain (mm)"),
        "discharge_m3s": translate("Discharge (m³/s)"),
        "stage_m": translate("Stage (m)"),
        "runoff_mm_h": translate("Runoff (mm/h)"),
        "loss_mm": translate("Loss (mm)"),
        "peak_m3s": translate("Peak (m³/s)"),
        "runoff_ratio": translate("Runoff ratio f"),
        # Scores
        "nse": "NSE",
        "peak_error_percent": translate("Peak error (%)"),
        "timing_error_h": translate("Peak timing error (h)"),
        "volume_error_percent": translate("Runoff volume error (%)"),
        # Basins and their rain
        "area_km2": translate("Area (km²)"),
        "weight": translate("Weight"),
        "mean_angle_rad": translate("Angle, mean (rad)"),
        "median_angle_rad": translate("Angle, median (rad)"),
        "cv_angle": translate("Angle, variation"),
        "mean_length_m": translate("Length, mean (m)"),
        "median_length_m": translate("Length, median (m)"),
        "cv_length": translate("Length, variation"),
        "mean_mm_h": translate("Mean μ (mm/h)"),
        "deviation_mm_h": translate("Standard deviation (mm/h)"),
        "variation": translate("Coefficient of variation δ"),
        "correlation_m": translate("Correlation length α (m)"),
        "correlation_h": translate("Correlation time γ (h)"),
        # The time step
        "step_h": translate("Step (h)"),
        "mean_peak_mm_h": translate("Peak, mean (mm/h)"),
        "worst_peak_mm_h": translate("Peak, worst (mm/h)"),
        "mean_lost_percent": translate("Peak lost, mean (%)"),
        "worst_lost_percent": translate("Peak lost, worst (%)"),
        # Design rain and floods
        "return_period": translate("Return period (years)"),
        "slsc": "SLSC",
        "chosen": translate("Chosen"),
        "mu": "μ",
        "sigma": "σ",
        "alpha": "α",
        "interval_min": translate("Step that is halved (min)"),
        "duration_h": translate("Duration (h)"),
        "observed_mm_h": translate("Observed rain (mm/h)"),
        "synthetic_mm_h": translate("Synthetic rain (mm/h)"),
        "low_mm_h": translate("Lower limit (mm/h)"),
        "high_mm_h": translate("Upper limit (mm/h)"),
        "flood_m3s": translate("T-year flood (m³/s)"),
        "cover_ratio": translate("Cover ratio"),
        # Estimates
        "log10_c": "log₁₀ c",
        "standard_error": translate("Standard error"),
        "deviation": translate("Standard deviation"),
        "low": translate("Lower limit"),
        "high": translate("Upper limit"),
        "plain": translate("Correlation"),
        "partial": translate("Partial correlation"),
        "rain, loss": translate("Rain and loss"),
        "hours, loss": translate("Duration and loss"),
        "rain, hours": translate("Rain and duration"),
    }.get(name, name)


def constant_name(name: str) -> str:
    """For a field of a store."""
    return {
        "lag_h": translate("Lag T_l (h)"),
        "f1": translate("Primary runoff ratio f₁"),
        "rsa_mm": translate("Saturation rain R_sa (mm)"),
        "two_stores": translate("Number of stores"),
        "k1": "k₁",
        "k2": "k₂",
        "p1": "p₁",
        "p2": "p₂",
    }.get(name, name)


def store_name(name: str) -> str:
    return {
        "kimura": translate("Kimura's model"),
        "hoshi": translate("Hoshi's model"),
        "prasad": translate("Prasad's model"),
        "linear_loop": translate("Linear store with a loop"),
        "power_law": translate("Power-law store"),
        "linear": translate("Linear store"),
    }.get(name, name)


def distribution_name(name: str) -> str:
    return {
        "ln3": translate("Lognormal, 3 parameters"),
        "gumbel": translate("Gumbel"),
        "gev": translate("Generalised extreme value"),
        "sqrt_et": translate("Square-root exponential"),
        "lp3": translate("Log-Pearson type III"),
    }.get(name, name)
