"""The station behind its real WebSocket."""

import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from flashspell.errors import describe_invalid
from flashspell.live.protocol import CLIENT_MESSAGE, MAX_MESSAGE_BYTES
from flashspell.web.gate import cookie_name
from flashspell.web.routes.live import MAX_BURST
from tests.calibrated import give_model
from tests.live.conftest import BRISK
from tests.live.screen import StandInScreen
from tests.live.virtual import STRENGTH
from tests.serving import ServerProcess, wait_until

SCHEMAS = [
    schema for schema in CLIENT_MESSAGE.json_schema()["$defs"].values() if "type" in schema["properties"]
]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 300) | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "onset_ms", "unit"]), inner)
    ),
    max_leaves=5,
)


@st.composite
def near_messages(draw):
    """Of a known type and with its fields, but with any values in them."""
    fields = draw(st.sampled_from(SCHEMAS))["properties"]
    kind = draw(st.sampled_from(fields["type"].get("enum") or [fields["type"]["const"]]))
    return {name: draw(VALUES) for name in fields} | {"type": kind}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("socket")) as running:
        yield running
        assert "Traceback" not in running.output


@given(st.binary(max_size=60) | near_messages().map(json.dumps))
def test_any_message_is_understood_or_refused_in_one_line(text):
    try:
        assert CLIENT_MESSAGE.validate_json(text).type
    except ValidationError as error:
        assert 0 < len(describe_invalid(error)) < 1000


def test_a_station_outlives_nonsense(server):
    with StandInScreen(server, server.add_user()) as screen:

        @given(near_messages().filter(lambda message: message["type"] != "simulate"))
        def send(message):
            screen.socket.send(json.dumps(message))

        send()
        screen.socket.send("[" * 5000)
        screen.socket.send(b"\xff\x00")
        screen.send("set_message", text="still here")
        screen.until(text="still here")
        codes = {refused["code"] for refused in screen.of_type("refused")}
        assert "bad_message" in codes
        assert "failed" not in codes


@pytest.mark.parametrize(
    ("texts", "code"),
    [(["x" * (MAX_MESSAGE_BYTES + 1)], 1009), (['{"type":"resume"}'] * 10 * MAX_BURST, 1008)],
)
def test_a_socket_past_the_limits_of_size_or_rate_is_closed(server, texts, code):
    with StandInScreen(server, server.add_user()) as screen:
        with contextlib.suppress(ConnectionClosed):
            for text in texts:
                screen.socket.send(text)
        wait_until(lambda: screen.closed)
        assert screen.socket.close_code == code


def test_a_slow_uneven_network_and_a_drifting_clock_neither_stall_flashes_nor_spoil_them(server):
    user_id = server.add_user(settings=BRISK)
    give_model(server.database, user_id, STRENGTH, simulated=True)
    with StandInScreen(server, user_id, delay_s=0.2, drift_ppm=200) as screen:
        screen.take_matrix()
        screen.send("simulate", strength=4)
        screen.send("start", activity="copy", text="ok")
        state = screen.until(lambda state: state["result"], timeout_s=120)
    assert (state["source"], state["copying"]["results"]) == ("simulated", ["O", "K"])
    assert screen.stalls <= len(screen.shown) / 10


def test_the_calls_socket_repeats_that_nobody_calls(server):
    cookie = f"{cookie_name(server.port)}={server.add_account('caregiver').secret}"
    with connect(
        f"{server.socket_url}/api/calls", additional_headers={"Cookie": cookie}, proxy=None
    ) as socket:
        messages = [json.loads(socket.recv(30)) for _ in range(2)]
        assert [(message["type"], message["calls"]) for message in messages] == [("calls", [])] * 2
