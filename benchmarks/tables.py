"""How times stand in a table."""


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def shown(outcome):
    if outcome.problem == "timeout":
        return f"> {seconds(outcome.seconds)}"
    return outcome.problem or seconds(outcome.seconds)


def ratio(peer, own):
    if own.problem or peer.problem not in ("", "timeout"):
        return ""
    return f"{'> ' * bool(peer.problem)}{peer.seconds / own.seconds:.1f}"
