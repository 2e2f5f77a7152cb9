"""What other programs rely on. A line of the record may be added, and never changed or removed.

`python -m tests.test_public_interface` adds what is new to the record.
"""

import inspect
import pkgutil
from dataclasses import fields
from pathlib import Path

import typer
from pydantic import TypeAdapter

import flashspell
from flashspell.cli.main import app
from flashspell.eeg.recording import Flash, Recording, Selection
from flashspell.live.protocol import CLIENT_MESSAGE, ServerMessage
from flashspell.web.app import create_routes

RECORD = Path(__file__).with_name("public_interface.txt")
DOCUMENTED = (
    "errors.Refusal",
    "eeg.synthetic.SyntheticEeg",
    "analysis.scored.scored_selections",
    "analysis.accuracy.accuracy_curve",
    "analysis.error_map.error_map",
    "analysis.key_scores.key_scores",
    "analysis.waveforms.waveforms",
    "analysis.findings.analyse",
    "speller.calibration.calibrate",
    "speller.adaptation.refresh_model",
)


def signature_of(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "by name" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"python {name}({parameter.name}{default}) {position}"


def python_names():
    for name in flashspell.__all__:
        yield from signature_of(name, getattr(flashspell, name))
    rates = flashspell.communication_rates(keys=36, accuracy=0.9, flashing_s=10, pause_s=3.5, selections=5)
    for kind in (Recording, Flash, Selection, type(rates)):
        yield from (f"python {kind.__name__}.{field.name}" for field in fields(kind))


def documented_names():
    """Beyond the package's own four, what the manual tells programs to call."""
    for path in DOCUMENTED:
        found = pkgutil.resolve_name(f"flashspell.{path}")
        yield f"python {path}"
        if inspect.isfunction(found):
            yield from signature_of(path, found)
    made = {
        "classifier": (
            flashspell.make_classifier("swlda"),
            ("fit", "decision_function", "to_dict", "from_dict"),
        ),
        "paradigm": (flashspell.make_paradigm("row-column", 6, 6), ("next_sequence",)),
    }
    for kind, (example, methods) in made.items():
        for method in methods:
            yield f"python {kind}.{method}"
            yield from signature_of(f"{kind}.{method}", getattr(example, method))


def socket_messages():
    for side, messages in (("client", CLIENT_MESSAGE), ("server", TypeAdapter(ServerMessage))):
        for schema in messages.json_schema()["$defs"].values():
            if kind := schema.get("properties", {}).get("type"):
                for name in kind.get("enum") or [kind["const"]]:
                    yield from (f"socket {side} {name} {field}" for field in schema["properties"])


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (
            f"command {name} {flag}" for one in command.params for flag in one.opts + one.secondary_opts
        )


def routes():
    for path, operations in create_routes().openapi()["paths"].items():
        for method, operation in operations.items():
            yield f"route {method.upper()} {path}"
            asked = (one["name"] for one in operation.get("parameters", []) if one["in"] == "query")
            yield from (f"route {method.upper()} {path} ?{name}" for name in asked)


def present():
    return {*python_names(), *documented_names(), *socket_messages(), *commands(), *routes()}


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_everything_that_was_public_still_is():
    assert recorded() - present() == set()


def test_everything_that_is_public_is_recorded():
    assert present() - recorded() == set()


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | present())), encoding="utf-8")
