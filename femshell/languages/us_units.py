"""The US customary unit that takes the place of each SI unit (NIST SP 811, Appendix B)."""

from femshell.text import Unit

_IN, _FT, _LB = 0.0254, 0.3048, 0.45359237
_LBF = 9.80665 * _LB
_KIP = 1000 * _LBF
_FILM = 1055.05585262 / (3600 * _FT**2 * 5 / 9)  # 1 Btu/(h·ft²·°F)

_GROUPS = {
    "m": Unit("ft", _FT),
    "mm": Unit("in", _IN),
    "m²": Unit("ft²", _FT**2),
    "mm² cm²": Unit("in²", _IN**2),
    "mm²/m m²/m": Unit("in²/ft", _IN**2 / _FT),
    "m³": Unit("yd³", 27 * _FT**3),
    "m⁴": Unit("in⁴", _IN**4),
    "1/m": Unit("1/ft", 1 / _FT),
    "1/m²": Unit("1/ft²", 1 / _FT**2),
    "1/m³": Unit("1/yd³", 1 / (27 * _FT**3)),
    "1/km": Unit("10⁻⁶/in", 1e-6 / _IN),
    "m/s": Unit("mph", 5280 * _FT / 3600),
    "m/s²": Unit("ft/s²", _FT),
    "kg": Unit("lb", _LB),
    "1/kg": Unit("1/lb", 1 / _LB),
    "t": Unit("kip", 1000 * _LB),  # As a mass, this is what weighs one kip.
    "kg/m": Unit("lb/ft", _LB / _FT),
    "kg/m²": Unit("lb/ft²", _LB / _FT**2),
    "kg/m³": Unit("pcf", _LB / _FT**3),
    "kN/m³ N/m³": Unit("pcf", _LBF / _FT**3),
    "N": Unit("lb", _LBF),
    "kN MN": Unit("kip", _KIP),
    "N/m": Unit("lb/ft", _LBF / _FT),
    "kN/m": Unit("kip/ft", _KIP / _FT),
    "MN/m": Unit("kip/in", _KIP / _IN),
    "kN·s/m": Unit("kip·s/ft", _KIP / _FT),
    "MN·s/m": Unit("kip·s/in", _KIP / _IN),
    "N·m": Unit("lb·ft", _LBF * _FT),
    "kN·m MN·m kJ": Unit("kip·ft", _KIP * _FT),
    "N·m/m": Unit("lb·ft/ft", _LBF),
    "kN·m/m": Unit("kip·ft/ft", _KIP),
    "MN·m/rad": Unit("kip·ft/rad", _KIP * _FT),
    "MN·m·s/rad": Unit("kip·ft·s/rad", _KIP * _FT),
    "Pa kPa": Unit("psf", _LBF / _FT**2),
    "MPa": Unit("psi", _LBF / _IN**2),
    "GPa": Unit("ksi", _KIP / _IN**2),
    "K": Unit("°F", 5 / 9),  # A difference of temperature.
    "°C": Unit("°F", 5 / 9, zero=32.0),
    "W/(m·K)": Unit("Btu·in/(h·ft²·°F)", _FILM * _IN),
    "W/(m²·K)": Unit("Btu/(h·ft²·°F)", _FILM),
    "m²·K/W": Unit("h·ft²·°F/Btu", 1 / _FILM),
    "1/K": Unit("1/°F", 9 / 5),
    "10⁻⁶/K": Unit("10⁻⁶/°F", 1.8e-6),
}
US_UNITS = {name: unit for names, unit in _GROUPS.items() for name in names.split()}
