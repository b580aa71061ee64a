"""Fills the HTML reports' templates."""

import jinja2


def render(template: str, **values: object) -> str:
    """The template's path starts at this package. Every value is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("c2sim", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(template).render(values)
