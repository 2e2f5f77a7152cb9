"""Walks every route with every role. A new route fails this test until it has a line in RULES."""

from dataclasses import astuple, dataclass, replace

import pytest
from fastapi.routing import APIWebSocketRoute, iter_route_contexts
from starlette.websockets import WebSocketDisconnect

from flashspell.clinic.summaries import summarise_run
from flashspell.storage.accounts import ROLES
from tests.serving import CSRF, app_in_process
from tests.storage.sample_records import SampleRun

PRIVATE_TEXT = "what only the caregiver reads"
USER_NAME = "Unmistakable Name"


@dataclass(frozen=True)
class Rule:
    """`in_person` shuts out tokens and paired devices. `private` needs a caregiver, or the user's consent.

    `body` makes one from the user's id.
    A route about one user must hide them from an account that they are not assigned to. That is taken for
    every route under /api/users/{user_id}, and for any with a `body` that names them.
    """

    roles: tuple[str, ...]
    in_person: bool = False
    private: bool = False
    body: object = None


PUBLIC, STATION, ANY = Rule(()), Rule(("station",)), Rule(ROLES)
ADMINISTRATOR, CAREGIVER, CLINICIAN = Rule(("administrator",)), Rule(("caregiver",)), Rule(("clinician",))
READERS = Rule(("caregiver", "clinician", "researcher"))
CARERS = Rule(("caregiver", "clinician"))
ANALYSTS = Rule(("clinician", "researcher"))
ISSUERS = Rule(("administrator", "clinician"))
AT_HOME = Rule(("administrator", "caregiver"))
PRIVATE = replace(READERS, private=True)


def in_person(rule):
    return replace(rule, in_person=True)


RULES = {
    "GET /openapi.json": PUBLIC,
    "GET /api/health": PUBLIC,
    "GET /api/certificate": PUBLIC,
    "GET /api/setup": PUBLIC,
    "POST /api/setup": PUBLIC,
    "POST /api/login": PUBLIC,
    "POST /api/pair": PUBLIC,
    "GET /api/me": ANY,
    "PUT /api/me/password": in_person(ANY),
    "GET /api/me/credentials": in_person(ANY),
    "DELETE /api/me/credentials/{credential_id}": in_person(ANY),
    "POST /api/me/tokens": in_person(ANY),
    "POST /api/me/pairing": in_person(CAREGIVER),
    "GET /api/admin/accounts": ADMINISTRATOR,
    "POST /api/admin/accounts": in_person(ADMINISTRATOR),
    "PUT /api/admin/accounts/{account_id}": in_person(ADMINISTRATOR),
    "DELETE /api/admin/accounts/{account_id}": in_person(ADMINISTRATOR),
    "PUT /api/admin/accounts/{account_id}/password": in_person(ADMINISTRATOR),
    "DELETE /api/admin/accounts/{account_id}/credentials": in_person(ADMINISTRATOR),
    "PUT /api/admin/accounts/{account_id}/users/{user_id}": in_person(ADMINISTRATOR),
    "DELETE /api/admin/accounts/{account_id}/users/{user_id}": in_person(ADMINISTRATOR),
    "GET /api/admin/users": ADMINISTRATOR,
    "POST /api/admin/users/{user_id}/erasure": in_person(ADMINISTRATOR),
    "GET /api/admin/audit": ADMINISTRATOR,
    "GET /api/admin/retention": ADMINISTRATOR,
    "PUT /api/admin/retention": in_person(ADMINISTRATOR),
    "GET /api/users": READERS,
    "POST /api/users": READERS,
    "GET /api/users/{user_id}": READERS,
    "PATCH /api/users/{user_id}": CARERS,
    "PUT /api/users/{user_id}/flash-warning": CAREGIVER,
    "PUT /api/users/{user_id}/consents/{kind}": CARERS,
    # With consent, which the walk's user has not given, the other roles may also read these.
    "SOCKET /api/users/{user_id}/live": CAREGIVER,
    "SOCKET /api/calls": CAREGIVER,
    "POST /api/users/{user_id}/calls/answer": CAREGIVER,
    "DELETE /api/users/{user_id}/calls/missed": CAREGIVER,
    "PUT /api/users/{user_id}/presence": CAREGIVER,
    "DELETE /api/users/{user_id}/presence": CAREGIVER,
    "DELETE /api/users/{user_id}/unspoken": CAREGIVER,
    "GET /api/settings": READERS,
    "POST /api/layouts/reading": READERS,
    "POST /api/layouts/review": READERS,
    "GET /api/users/{user_id}/settings": READERS,
    "PATCH /api/users/{user_id}/settings": READERS,
    "PUT /api/users/{user_id}/settings/preset": READERS,
    "GET /api/users/{user_id}/models": READERS,
    "POST /api/users/{user_id}/models/{model_id}/activation": READERS,
    "GET /api/users/{user_id}/layouts": READERS,
    "POST /api/users/{user_id}/layouts": CARERS,
    "GET /api/users/{user_id}/layouts/{name}": READERS,
    "PUT /api/users/{user_id}/layouts/{name}": CARERS,
    "DELETE /api/users/{user_id}/layouts/{name}": CARERS,
    "GET /api/users/{user_id}/phrases": PRIVATE,
    "GET /api/users/{user_id}/picture": replace(CARERS, private=True),
    "GET /api/users/{user_id}/messages": PRIVATE,
    "GET /api/users/{user_id}/vocabulary": PRIVATE,
    "PUT /api/users/{user_id}/phrases": CAREGIVER,
    "POST /api/users/{user_id}/phrases": CAREGIVER,
    "POST /api/users/{user_id}/phrases/import": CAREGIVER,
    "PUT /api/users/{user_id}/picture": CAREGIVER,
    "DELETE /api/users/{user_id}/picture": CAREGIVER,
    "DELETE /api/users/{user_id}/messages": CAREGIVER,
    "DELETE /api/users/{user_id}/messages/{message_id}": CAREGIVER,
    "POST /api/users/{user_id}/vocabulary/erasure": CAREGIVER,
    "DELETE /api/users/{user_id}/vocabulary": CAREGIVER,
    "GET /api/attention": CLINICIAN,
    "GET /api/users/{user_id}/standing": CLINICIAN,
    "GET /api/users/{user_id}/history": ANALYSTS,
    "GET /api/users/{user_id}/comparison": ANALYSTS,
    "GET /api/users/{user_id}/sessions": ANALYSTS,
    "GET /api/users/{user_id}/sessions/{session_id}": ANALYSTS,
    "GET /api/users/{user_id}/sessions/{session_id}/text": replace(ANALYSTS, private=True),
    "GET /api/users/{user_id}/notes": CLINICIAN,
    "POST /api/users/{user_id}/notes": CLINICIAN,
    "DELETE /api/users/{user_id}/notes/{note_id}": CLINICIAN,
    "GET /api/users/{user_id}/alsfrs": CLINICIAN,
    "POST /api/users/{user_id}/alsfrs": CLINICIAN,
    "DELETE /api/users/{user_id}/alsfrs/{score_id}": CLINICIAN,
    # The walk's user spells here. A researcher may import into one who does not.
    "POST /api/users/{user_id}/imports": CLINICIAN,
    "POST /api/exports": replace(ANALYSTS, body=lambda user_id: {"user_ids": [user_id], "format": "csv"}),
    "GET /api/exports/{export_id}": ANALYSTS,
    "GET /api/exports/{export_id}/file": ANALYSTS,
    "GET /api/stations": ISSUERS,
    "POST /api/stations": in_person(ISSUERS),
    "DELETE /api/stations/{station_id}": ISSUERS,
    "POST /api/uploads": STATION,
    "GET /api/link": AT_HOME,
    "PUT /api/link": in_person(ADMINISTRATOR),
    "DELETE /api/link": ADMINISTRATOR,
    "POST /api/link/upload": AT_HOME,
    "POST /api/logout": ANY,  # Last, as it ends the logins that the walk uses.
}


@dataclass(frozen=True)
class Visitor:
    roles: tuple[str, ...]
    kind: str = "login"
    assigned: bool = True
    consent: bool = False

    def expects(self, route, rule):
        """An HTTP status of refusal, or "let in"."""
        roles = {"tablet": ("caregiver",), "station": ("station",)}.get(self.kind, self.roles)
        if rule is PUBLIC:
            return "let in"
        if not self.roles:
            return 401
        if not set(rule.roles) & set(roles) or (rule.in_person and self.kind != "login"):
            return 403
        about_a_user = " /api/users/{user_id}" in route or rule.body
        if about_a_user and not self.assigned:
            return 404
        return 403 if rule.private and not self.reads_text else "let in"

    @property
    def reads_text(self):
        entitled = "caregiver" in self.roles or (self.consent and self.roles != ("administrator",))
        return entitled and self.assigned and self.kind != "station"


VISITORS = [
    Visitor(()),
    *(Visitor((role,)) for role in ROLES),
    *(Visitor((role,), consent=True) for role in ("administrator", "researcher")),
    Visitor(ROLES, assigned=False, consent=True),
    *(Visitor(ROLES, kind) for kind in ("api", "tablet", "station")),
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with app_in_process(tmp_path_factory.mktemp("data")) as shared:
        yield shared


def routes_of(app):
    for route in iter_route_contexts(app.routes):
        methods = {"SOCKET"} if isinstance(route.original_route, APIWebSocketRoute) else route.methods
        yield from (f"{method} {route.path_format}" for method in methods - {"HEAD"})


class Ids(dict):
    """Any other id is one that does not exist, so that being let in harms nothing."""

    def __missing__(self, name):
        return "0"


def visit(client, route, rule, ids):
    """The outcome as `Visitor.expects` gives it, and the text of the answer."""
    method, path = route.format_map(ids).split()
    if method == "SOCKET":
        try:
            with client.websocket_connect(path) as socket:
                return "let in", socket.receive_text()
        except WebSocketDisconnect:
            return "refused", ""
    answer = client.request(method, path, json=rule.body(ids["user_id"]) if rule.body else None)
    refused = answer.status_code in (401, 403) or answer.is_server_error or "no such user" in answer.text
    return answer.status_code if refused else "let in", answer.text


def test_every_route_has_a_rule_and_is_documented(site):
    routes = set(routes_of(site.app))
    assert routes == RULES.keys()
    documented = site.client.get("/openapi.json").json()["paths"]
    assert {route.split()[1] for route in routes} == {*documented, "/openapi.json"}


@pytest.mark.parametrize("visitor", VISITORS, ids=lambda visitor: "-".join(map(str, astuple(visitor))))
def test_each_route_lets_in_whom_its_rule_says_and_keeps_text_and_names_private(site, visitor):
    consents = ["research", *["free_text"] * visitor.consent]
    run = SampleRun(site.add_user(USER_NAME, consents=consents), PRIVATE_TEXT).store(site.database)
    summarise_run(site.database, run.run_id)
    ids = Ids(user_id=run.user_id, session_id=run.session_id, run_id=run.run_id)
    client = site.new_client(headers=CSRF)
    if visitor.roles:
        client = site.client_as(*visitor.roles, users=[run.user_id] * visitor.assigned, kind=visitor.kind)

    expected, found, seen = {}, {}, ""
    for route, rule in RULES.items():
        expected[route] = visitor.expects(route, rule)
        if route.startswith("SOCKET") and expected[route] != "let in":
            expected[route] = "refused"
        found[route], text = visit(client, route, rule, ids)
        seen += text

    assert found == expected
    knows_names = bool(set(visitor.roles) - {"researcher"}) and visitor.kind != "station"
    assert (PRIVATE_TEXT in seen) == visitor.reads_text
    assert (USER_NAME in seen) == knows_names
