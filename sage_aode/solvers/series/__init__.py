r"""
Power series solutions, after S. Falkensteiner, Y. Zhang and T. N. Vo, *On existence and
uniqueness of formal power series solutions of algebraic ordinary differential equations*.
"""
