"""Saves a form to its file, without overwriting an edit that was made meanwhile."""

import difflib
from typing import Any

from labctl.console.forms import Form
from labctl.errors import InputError
from labctl.settings.editing import Document


def save(form: Form, document: Document, data: dict[str, Any]) -> bool:
    """`document` is the file as it is now, and the form's `version` as it was when opened."""
    text = document.revised(data)
    if form["version"] != document.version and text != document.text:
        was, form.typed["version"] = form["version"], document.version
        how = "has been changed since you opened it" if was else "exists already"
        form.refusal = (
            f"{document.path.name} {how}, and nothing was saved. "
            "Saving again makes these changes to it:"
        )
        lines = difflib.unified_diff(document.text.splitlines(), text.splitlines(), n=0)
        form.details = "\n".join(line for line in list(lines)[2:] if not line.startswith("@@"))
        return False
    try:
        document.replace(text)
    except InputError as error:
        form.refusal = str(error)
    return not form.refusal
