r"""
Conservation laws of a system `u_i' = f_i(x, u)` in a tower; :mod:`.search` has the steps in order.
"""
