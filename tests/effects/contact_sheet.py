"""Has the mixer draw docs/images/patterns.png: each pattern, with its name keyed over it."""
import re
import tempfile

from support import media
from support.studio import ROOT, Studio

COLUMNS = 8
SHOW = """
    [studio]
    format = 256x144p25
    [source grey]
    input = lavfi:mandelbrot=s=256x144,format=gray
    [source name]
    input = title:pattern
    size = 0.13
    [output sheet]
    to = sheet.y4m
    [start]
    me1.program = colour1
    me1.preview = colour2
    colour1.colour = #1b2430
    colour2.colour = #2f81c7
    me1.transition.type = wipe
    me1.wipe.picture = grey
    me1.tbar = 0.4
    dsk1.fill = name
    dsk1.on = true
    dsk1.dve.on = true
    dsk1.dve.size = 1
    dsk1.dve.y = 0.9
"""


def main():
    names = re.findall(r"^PATTERN\((\w+)", (ROOT / "effects/patterns.def").read_text(), re.M)
    cues = "".join(f"{n} wipe.pattern {name}\n{n} name text {name}\n"
                   for n, name in enumerate(names))
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(folder)
        studio.render(SHOW, len(names), cues)
        media.ffmpeg("-i", studio / "sheet.y4m", "-vf",
                     f"tile={COLUMNS}x{-(-len(names) // COLUMNS)}:padding=6:margin=6,split[a][b];"
                     "[a]palettegen=64[p];[b][p]paletteuse=dither=none",
                     "-frames:v", 1, ROOT / "docs/images/patterns.png")


if __name__ == "__main__":
    main()
