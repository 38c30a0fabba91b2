"""An operator who presses everything."""

PATTERNS = ["horizontal", "circle", "clock", "star", "tiles_snake", "picture", "corners"]
ME_INPUTS = ["dip.source", "wipe.picture", "wipe.border_source", "stinger.source"]
ME_SWITCHES = ["transition.type"] * 6 + ["dve.style", "dve.direction", "split.on", "spotlight.on"]
ME_SHARES = ["wipe.border", "wipe.softness", "wipe.x", "wipe.wave.depth", "split.b"]
KEYER_SHARES = ["dve.size", "dve.x", "dve.y", "dve.border", "dve.crop.top", "mask.left", "clip",
                "chroma.shadows"]


def any_command(rng, sources):
    """An M/E takes only those after it, so no selection is refused."""
    number = rng.choice([1, 1, 1, 2, 2, 3, 4])
    me = f"me{number}"
    source = rng.choice([*sources, "black", *[f"me{n}" for n in range(number + 1, 5)] * 2])
    keyer = rng.choice([f"{me}.key{k}" for k in range(1, 5)] + ["dsk1", "dsk2"])
    share = round(rng.random(), 3)
    switches = ["on", "on", "on", "invert", "mask.on", "mask.type", "mask.invert", "dve.on",
                "matte.on", "edge.type", "type", "premultiplied"]
    return rng.choice([
        f"{me} {rng.choice(['program', 'preview'])} {source}",
        f"{me} {rng.choice(ME_INPUTS)} {source}",
        f"{me} {rng.choice(['auto', 'auto', f'tbar {share}', 'tbar 1'])}",
        f"{me} transition.rate {rng.randint(1, 12)}",
        f"toggle {me}.{rng.choice(ME_SWITCHES)}",
        f"toggle {me}.next.{rng.choice(['background', 'key1', 'key2', 'key3', 'key4'])}",
        f"{me} wipe.pattern {rng.choice(PATTERNS)}",
        f"{me} {rng.choice(ME_SHARES)} {share}",
        f"{keyer} {rng.choice(['fill', 'fill', 'source', 'pattern.picture'])} {source}",
        f"toggle {keyer}.{rng.choice(switches)}",
        f"toggle {keyer}.{rng.choice(switches)}",
        f"{keyer} pattern {rng.choice(PATTERNS)}",
        f"{keyer} {rng.choice(KEYER_SHARES)} {share}",
        rng.choice([f"{keyer} move", "dsk1 auto", "toggle dsk2.tie",
                    f"{rng.choice(sources)} match.gain {share}"]),
    ])
