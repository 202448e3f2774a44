"""The recruitment and fishing curves, written once as sympy expressions in the adult stock A.

The names follow Xu et al. (2020), whose "rickerm" is not Ricker's usual curve; that is "ricker".
"""

import sympy

A, alpha, b, f_l, f_h, s = sympy.symbols("A alpha b f_l f_h s")

RECRUITMENT: dict[str, sympy.Expr] = {
    "null": alpha,
    "linearm": alpha * A,
    "hyperm": alpha * A / (1 + b * A),
    "hyperAm": alpha * A**2 / (1 + b * A**2),
    "rickerm": alpha * A / (1 + b * A**2),
    "rickerAm": alpha * A**2 / (1 + b * A**3),
    "ricker": alpha * A * sympy.exp(-b * A),
}

FISHING: dict[str, sympy.Expr] = {
    "linear": f_l * A,
    "hyperbolic": f_h * A / (s + A),
}

# The simpler curves that each one turns into at a special value, or a limit, of b or s.
NESTED: dict[str, tuple[str, ...]] = {
    "hyperm": ("null", "linearm"),
    "hyperAm": ("null",),
    "rickerm": ("linearm",),
    "ricker": ("linearm",),
    "hyperbolic": ("linear",),
}
