"""Draws names as they are written: never as mathematics, and in a font that has their letters."""

from functools import cache

from matplotlib import font_manager
from matplotlib.text import Text

from trim_fast._base.text import shortened

_LONGEST = 24


def short(name: str) -> str:
    return shortened(name, _LONGEST)


def literal(text: Text) -> Text:
    """Changes ``text`` in place. A character that no installed font has is spelled out."""
    text.set_parse_math(False)
    text.set_usetex(False)
    content = text.get_text()
    if content.isascii():
        return text
    own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
    families = list(text.get_fontfamily())
    for character in dict.fromkeys(content):
        if character.isascii() or own.get_char_index(ord(character)):
            continue
        if (family := _family_with(character)) is None:
            content = content.replace(character, ascii(character)[1:-1])
        elif family not in families:
            families.append(family)
    text.set_text(content)
    text.set_fontfamily(families)
    return text


@cache
def _family_with(character: str) -> str | None:
    for family in _families():
        try:
            path = font_manager.findfont(font_manager.FontProperties(family=[family]))
            if font_manager.get_font(path).get_char_index(ord(character)):
                return family
        except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
            continue
    return None


def _families() -> list[str]:
    """Those with a regular face, the likeliest first."""
    names = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight in (400, "normal", "regular")
    }
    # Last Resort has a placeholder for every character, and colour fonts have no outlines.
    usable = (n for n in names if not any(word in n for word in ("Resort", "Color", "cm")))
    return sorted(usable, key=lambda n: (n != "DejaVu Sans", "Sans CJK" not in n, "Mono" in n, n))
