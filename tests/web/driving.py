"""Using the page as a person would, and reading what its canvas shows."""

from pathlib import Path

from playwright.sync_api import expect

# Two pairs, 1,112 m and 2,224 m long.
PLACES = "id;lat;lon\n007;48,1;11,5\n<img src=x>;48,11;11,5\nc;48,1;11,7\nit's;48,12;11,7\n"
# The cheapest pairs are a-b and c-d, 10 each. Across, a-c and b-d are 30 each.
CORNERS = "id,x,y\na,0,0\nb,0,10\nc,30,0\nd,30,10\n"

_POSITION = """async id => {
    const {map, view, toLatLng} = await import("./static/map/view.js");
    const dot = [...view.figure.dots.values()].find(({point}) => String(point.id) === id);
    const {x, y} = map.latLngToContainerPoint(toLatLng(dot.spot));
    const {left, top} = map.getContainer().getBoundingClientRect();
    return [left + 1 + x, top + 1 + y];
}"""
_COLOUR = """async ([x, y]) => {
    await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    const canvas = document.querySelector("#map canvas"), box = canvas.getBoundingClientRect();
    const scale = canvas.width / box.width;
    const pen = canvas.getContext("2d");
    const {data} = pen.getImageData((x - box.x) * scale, (y - box.y) * scale, 1, 1);
    return "#" + [...data.slice(0, 3)].map(part => part.toString(16).padStart(2, "0")).join("");
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def shows(page, **texts):
    for name, text in texts.items():
        expect(page.locator(f"#{name.replace('_', '-')}")).to_have_text(text)


def example(page, name):
    page.get_by_label("Examples").select_option(label=name)
    shows(page, title=name)


def give_file(page, name, content, to="Open a file"):
    data = content if isinstance(content, bytes) else content.encode()
    page.get_by_label(to).set_input_files({"name": name, "mimeType": "", "buffer": data})


def open_file(page, name, content):
    give_file(page, name, content)
    shows(page, title=name)


def find(page, words):
    page.get_by_label("Find by id or name").fill(words)
    page.keyboard.press("Enter")


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return Path(started.value.path()).read_bytes()


def position(page, point):
    """Where a point is in the window."""
    page.locator("#map").scroll_into_view_if_needed()
    return tuple(page.evaluate(_POSITION, point))


def between(page, a, b, share=0.5):
    ends = zip(position(page, a), position(page, b), strict=True)
    return tuple(start + share * (end - start) for start, end in ends)


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def is_painted(page, spot, colour):
    """Whether the map has this colour of the theme there."""
    read = "name => getComputedStyle(document.documentElement).getPropertyValue(name)"
    return page.evaluate(_COLOUR, list(spot)) == page.evaluate(read, f"--{colour}")


def rows(page):
    """The list's rows in view, as lists of cells."""
    return [
        row.locator("td").all_text_contents() for row in page.locator("#pairs tr:visible").all()
    ]
