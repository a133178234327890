"""The page's plots: an image for each panel, so that they stack in a narrow window."""

import base64
from xml.etree.ElementTree import Element

from po2synth.report.page.markup import tag
from po2synth.report.plots.chart import Chart
from po2synth.report.plots.drawing import draw_legend, draw_panel
from po2synth.report.plots.figures import house_style, image_bytes, new_figure
from po2synth.report.plots.panel import Panel, rows_of

_WIDE, _HALF = (9.4, 3.5), (4.6, 3.1)  # inches
_NARROW_WINDOW = "screen and (max-width: 700px)"  # as in page.css


def page_plots(chart: Chart) -> Element:
    pictures = []
    for row in rows_of(chart.panels):
        for panel in row:
            legend = panel is chart.panels[0]
            half = _image(panel, chart, _HALF, legend)
            if len(row) > 1:
                pictures.append(tag("picture", _img(panel, half)))
            else:
                narrow = tag("source", media=_NARROW_WINDOW, srcset=half)
                wide = _img(panel, _image(panel, chart, _WIDE, legend))
                pictures.append(tag("picture", narrow, wide, class_="wide"))
    return tag("div", *pictures, class_="plots")


def _img(panel: Panel, address: str) -> Element:
    return tag("img", src=address, alt=", ".join(filter(None, (panel.title, panel.remark))))


def _image(panel: Panel, chart: Chart, size: tuple[float, float], legend: bool) -> str:
    """As a data address: inline, several of Matplotlib's SVGs would share ids and style rules."""
    with house_style():
        figure = new_figure(*size)
        draw_panel(figure.add_subplot(), panel, chart.sample_rate)
        if legend:
            draw_legend(figure, loc="outside upper right")
    return "data:image/svg+xml;base64," + base64.b64encode(image_bytes(figure, "svg")).decode()
