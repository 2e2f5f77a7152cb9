"""Seeded faults during live spelling, with real processes. The user and the EEG are simulated."""

import contextlib
import math
import random
import sys
import time
from collections import Counter, defaultdict

import numpy as np
from playwright.sync_api import sync_playwright

from flashspell.acquisition.streams import lsl_now
from flashspell.storage.runs import iter_eeg
from flashspell.storage.tables import SelectionRow
from tests.benchmarks.disk import full_disk, small_disk
from tests.benchmarks.home import Home
from tests.benchmarks.report import print_report
from tests.browser.caregiver import SET_HIDDEN, button
from tests.browser.harness import launch_chromium
from tests.live.virtual import live_and_again, stored_runs
from tests.loopback import confine_lsl, leave_computer_alone
from tests.postgres import running_postgres
from tests.serving import ServerProcess
from tests.storage.outages import locked

SEED = 1
ROUNDS = 8  # Of 15 faults each.
ROUNDS_FOR_A_LONG_ONE = 8  # In a long round, 15 more faults wait for an alarm, a sleep or a call.
PROMISED_S = 60


def server_killed(home, chance):
    home.kills_s.append(lsl_now())
    home.server.kill()
    home.meanwhile(home.server.start)
    return True


def amplifier_gone(home, chance):
    home.cap.kill()
    told = home.is_told("No signal from the amplifier")
    home.wait(chance.uniform(0, 1))
    home.meanwhile(home.cap.start)
    return told


def socket_cut(home, chance):
    if chance.random() < 0.5:
        home.relay.swallowing = True
        home.wait(chance.uniform(1, 5))
    home.relay.cut()
    home.relay.swallowing = False
    return True


def page_reloaded(home, chance):
    home.page.reload()
    return True


def two_tabs(home, chance):
    first, second = home.page, home.open_tab()
    button(second, "Show the letters here").click()
    home.page = second
    told = home.is_told("The letters are on another device", first)
    home.wait(chance.uniform(0, 1))
    first.context.close()
    return told


def through_an_outage(home, chance):
    told = home.is_told("Nothing is being saved right now")
    if chance.random() < 0.5:
        home.page.reload()
    return told and home.spells_on()


def database_locked(home, chance):
    with locked(home.server.database):
        return through_an_outage(home, chance)


def killed_while_locked(home, chance):
    """The newest selections are then in the spool alone."""
    with locked(home.server.database):
        return through_an_outage(home, chance) and server_killed(home, chance) and home.spells_on()


def database_stopped(home, chance):
    stopped = home.postgres.stopped()
    home.meanwhile(stopped.__enter__)
    try:
        return through_an_outage(home, chance)
    finally:
        home.meanwhile(lambda: stopped.__exit__(None, None, None))


def disk_full(home, chance):
    with full_disk(home.server):
        return through_an_outage(home, chance)


def killed_while_full(home, chance):
    """The newest selections are then in the reserve alone."""
    with full_disk(home.server):
        return through_an_outage(home, chance) and server_killed(home, chance) and home.spells_on()


@contextlib.contextmanager
def amplifier_dead(home):
    home.cap.kill()
    yield "No signal from the amplifier"
    home.meanwhile(home.cap.start)


@contextlib.contextmanager
def cap_slipped(home):
    home.cap.set_slipped(True)
    yield "The cap has lost contact"
    home.cap.set_slipped(False)


@contextlib.contextmanager
def page_hidden(home):
    home.page.evaluate(SET_HIDDEN, True)
    yield "The letters are out of sight"
    home.page.evaluate(SET_HIDDEN, False)


@contextlib.contextmanager
def page_closed(home):
    home.page.context.close()
    yield "No screen shows the letters"
    home.page = home.open_tab()
    button(home.page, "Continue on this device").click()


@contextlib.contextmanager
def network_dead(home):
    home.relay.swallowing = True
    yield "cannot call for help"
    home.relay.swallowing = False
    home.relay.cut()


@contextlib.contextmanager
def stray_tap(home):
    home.page.mouse.click(300, 300)
    yield "The flashing was stopped"
    button(home.page, "Continue").click()


@contextlib.contextmanager
def server_dead(home):
    home.kills_s.append(lsl_now())
    home.server.kill()
    yield "No connection to Flashspell"
    home.meanwhile(home.server.start)


def until_the_alarm(cut_off):
    """The cut-off lasts until the kitchen sounds and names it."""

    def fault(home, chance):
        with cut_off(home) as words:
            began_s = time.monotonic()
            sounded = home.sounds(words)
            home.alarms_s.append(time.monotonic() - began_s)
        return sounded

    fault.__name__, fault.may_alarm = f"{cut_off.__name__}, until the alarm", True
    return fault


def in_sleep(brief):
    """The user has to be asleep still, and then to wake it alone."""

    def fault(home, chance):
        home.dozing = True
        asleep = home.selects("Menu", "More", "Sleep")
        home.wait(chance.uniform(1, 5))
        coped = brief(home, chance) and home.flashes_again() and home.state["rest"] == "asleep"
        home.dozing = False
        return asleep and coped and home.until(lambda: home.state["rest"] == "awake")

    fault.__name__ = f"{brief.__name__} in sleep"
    return fault


def in_a_call(brief):
    """The call has to sound still, with its reason, and the user to see the answer."""

    def fault(home, chance):
        called = home.selects("Menu", "Needs", "Suction") and home.sounds("I need suction.")
        coped = brief(home, chance) and home.flashes_again() and home.state["help"]
        coped = coped and home.until(lambda: home.kitchen.get_by_text("No connection").count() == 0)
        coped = coped and home.sounds("I need suction.")
        button(home.kitchen, "I am coming").first.click()
        return called and coped and home.is_told("owner has heard your call")

    fault.__name__ = f"{brief.__name__} in a call"
    return fault


CUT_OFFS = [amplifier_dead, cap_slipped, page_hidden, page_closed, network_dead, stray_tap, server_dead]
BRIEF = [server_killed, amplifier_gone, socket_cut, page_reloaded]
LONG = [*map(until_the_alarm, CUT_OFFS), *map(in_sleep, BRIEF), *map(in_a_call, BRIEF)]
ANYWHERE = [server_killed, amplifier_gone, socket_cut, page_reloaded, two_tabs]
ON_SQLITE = [database_locked, killed_while_locked, disk_full, killed_while_full]


def inflict(home, faults, chance, outcomes):
    home.spells_on()
    for fault in chance.sample(faults, len(faults)):
        home.wait(chance.uniform(0, 2.5))
        wrong, alarms, began_s = len(home.wrong), len(home.alarms), time.monotonic()
        coped = fault(home, chance) and home.spells_on() and home.until(lambda: not _storage_down(home))
        outcomes[fault.__name__].append((coped, len(home.wrong) - wrong, time.monotonic() - began_s))
        if not hasattr(fault, "may_alarm"):
            home.needless_alarms += len(home.alarms) - alarms
        print(
            "." if coped else f"\nnot through {fault.__name__}: {home.state['held']}", end="", file=sys.stderr
        )


def _storage_down(home):
    return any(notice["code"] == "storage_down" for notice in home.state["notices"])


def count_losses(home):
    """Compares what the pages were told with what the database holds after a clean stop."""
    database, stored, ends_s, holes_s, differing = home.server.database, Counter(), [], [0.0], 0
    for run in stored_runs(database, home.user_id):
        with database.session() as db:
            rows = db.query(SelectionRow).filter_by(run_id=run.id, outcome="selected")
            stored.update(row.message["text"] for row in rows)
            blocks = [
                (one.first_sample, one.samples_uv.shape[1], one.lsl_time_s) for one in iter_eeg(db, run.id)
            ]
        if blocks:
            firsts, lengths, times_s = np.array(blocks).T
            holes_s.append((firsts - np.append(0, (firsts + lengths)[:-1])).max() / run.rate_hz)
            ends_s += list(zip(times_s, times_s + lengths / run.rate_hz, strict=True))
            live, again = live_and_again(database, run)
            differing += sum(one != other for one, other in zip(live, again, strict=True))
    holes_s += [kill_s - max(end for start, end in ends_s if start < kill_s) for kill_s in home.kills_s]
    return Counter(
        selections=len(home.shown) - 1,
        lost_selections=(Counter(home.shown[1:]) - stored).total() + len(home.setbacks),
        wrong_selections=len(home.wrong),
        decoded_differently=differing,
        needless_alarms=home.needless_alarms,
    ), float(max(holes_s))


def live_through(browser, faults, chance, outcomes, postgres=None):
    url = postgres.new_database() if postgres else None
    with small_disk() as folder, ServerProcess(folder, database_url=url) as server:
        if not folder.is_mount():  # A limit on file size would bar the reserve too, as no full disk does.
            faults = [fault for fault in faults if fault is not killed_while_full]
        with contextlib.closing(Home(browser, server)) as home:
            home.postgres = postgres
            inflict(home, faults, chance, outcomes)
        server.stop()
        print(f"\nwrong: {home.wrong}; set back: {home.setbacks}", file=sys.stderr)
        return *count_losses(home), home.alarms_s


def main(rounds=ROUNDS):
    confine_lsl()
    leave_computer_alone()
    chance, outcomes = random.Random(SEED), defaultdict(list)
    with sync_playwright() as playwright, running_postgres() as postgres:
        browser = launch_chromium(playwright)
        results = [
            live_through(browser, LONG * math.ceil(rounds / ROUNDS_FOR_A_LONG_ONE), chance, outcomes),
            live_through(browser, [*ANYWHERE, *ON_SQLITE] * rounds, chance, outcomes),
            live_through(browser, [*ANYWHERE, database_stopped] * rounds, chance, outcomes, postgres),
        ]
    rows = [["Fault (simulated user)", "times", "spelled on", "wrong", "median s until spelled on"]]
    for name, runs in sorted(outcomes.items()):
        coped, wrong, times_s = zip(*runs, strict=True)
        rows.append([name.replace("_", " "), len(runs), sum(coped), sum(wrong), float(np.median(times_s))])
    totals = {name: sum(counts[name] for counts, *_ in results) for name in results[0][0]}
    figures = {"faults": sum(row[1] for row in rows[1:]), "resumed": sum(row[2] for row in rows[1:])}
    alarms_s = [alarm_s for *_, some in results for alarm_s in some]
    figures |= totals | {
        "lost_eeg_max_s": max(lost_s for _, lost_s, _ in results),
        "cut_offs": len(alarms_s),
        "alarm_min_s": min(alarms_s),
        "alarm_max_s": max(alarms_s),
    }
    print_report(rows, figures)
    mishaps = sum(count for name, count in totals.items() if name != "selections")
    return int(bool(mishaps) or figures["resumed"] < figures["faults"] or max(alarms_s) > PROMISED_S)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
