"""A bar chart, as SVG, of CPU time against the fastest peer."""
from html import escape

WIDTH, ROW, MARGIN, BARS = 720, 62, 16, 520


def bar(top, share, colour, label):
    length = max(2, BARS * share)
    return (
        f'<rect x="{MARGIN}" y="{top}" width="{length:.0f}" height="14" fill="{colour}"/>'
        f'<text x="{MARGIN + length + 6:.0f}" y="{top + 12}">{escape(label)}</text>'
    )


def draw(rows):
    """Each row is a job's name, our milliseconds, and the peer's name and milliseconds."""
    body = ""
    for index, (job, ours, peer, theirs) in enumerate(rows):
        top = MARGIN + index * ROW
        body += f'<text x="{MARGIN}" y="{top + 12}" font-weight="bold">{escape(job)}</text>'
        body += bar(top + 18, ours / theirs, "#2f81c7", f"Crosspoint {ours:.2f} ms")
        body += bar(top + 35, 1, "#aab2bd", f"{peer} {theirs:.2f} ms") + "\n"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" '
        f'height="{2 * MARGIN + len(rows) * ROW}" font-family="sans-serif" font-size="13">\n'
        f'<rect width="100%" height="100%" fill="#fff"/>\n{body}</svg>\n'
    )
