"""Every place in the data folder that a user's own words can reach.

A test holds these lists to the schema, so a new table or column has to be put into one of them.
"""

# By table: the columns that hold private text or from which it can be worked out, and what they hold.
WITH_PRIVATE_TEXT: dict[str, dict[str, str]] = {
    "messages": {"text": "a filed message"},
    "documents": {"content": "the draft, the recall key's copy, the vocabulary and the saved phrases"},
    "selections": {
        "message": "the text so far",
        "key": "the selected letter, word or phrase",
        "selected": "its cell",
        "menu": "the menu that it was in",
        "prior": "the chances of the next letter, which tell the letters before it",
        "confidence": "how well the key fitted the prior",
        "counted": "the flashes behind the decision",
        "characters": "the length of a word",
    },
    "flashes": {
        "cells": "adaptive groups close in on the key",
        "code": "the group, by its number",
        "sample": "where the response to the group lies in the EEG",
    },
    "eeg_blocks": {"samples": "the responses to the attended key"},
    "runs": {"layout": "the saved phrases of that day"},
    "models": {"model": "held-out scores in flash order"},
    "layouts": {"name": "what a caregiver called it", "content": "what a caregiver put on its keys"},
    "notes": {"text": "whatever a clinician quoted"},
}

# By table: all its other columns.
WITHOUT_PRIVATE_TEXT: dict[str, str] = {
    "accounts": "id name name_key password_hash roles disabled created_at",
    "credentials": "id account_id kind secret_hash label created_at used_at spelling_at expires_at",
    "invitations": "secret_hash account_id expires_at",
    "login_attempts": "id name_hash address at",
    "assignments": "account_id user_id",
    "audit": "id at actor address action user_id detail",
    "server_settings": "name content",
    "users": "id name pseudonym settings consents synthetic trial warned_at created_at date_shift_days",
    "sessions": "id user_id source amplifier started_at ended_at content_hash uploaded_at journal_id",
    "runs": (
        "id session_id mode started_at ended_at outcome settings rate_hz channels model_id target_text "
        "display header timing quality sample_count eeg_removed_at"
    ),
    "eeg_blocks": "run_id first_sample lsl_time_s starts_segment",
    "flashes": (
        "run_id number selection is_target sequence planned_s reported_s measured_s onset_source counted "
        "bad_channels"
    ),
    "selections": "run_id index at outcome target rest duration_s flashing_s",
    "models": "id user_id created_at activated_at reason simulated basis delay_ms run_ids",
    "messages": "id user_id at saved simulated",
    "calls": "id user_id reason cause simulated raised_at answered_at ended_at uploaded",
    "cut_offs": "id user_id cause simulated since until uploaded",
    "documents": "user_id name updated_at",
    "layouts": "user_id updated_at",
    "pictures": "user_id media_type content updated_at",
    "run_summaries": "run_id session_id user_id started_at source version figures detail",
    "user_standings": "user_id version standing",
    "notes": "id session_id user_id account_id author written_at day",
    "alsfrs_scores": "id total items user_id account_id author written_at day",
    "amplifier_setups": "stream_key setup",
    "timing_checks": "id display stream_key user_id at result",
    "exports": "id account_id request progress state error created_at",
    "station_links": "id url token certificate linked_at last_upload_at last_error",
}

# The tables that each kind of deletion writes anew. Own layouts and notes are changed by their authors alone.
# SQLite zeroes the pages of deleted EEG, and a scrap of it tells nothing once its flashes are gone.
WIPED_FOR_A_WORD = ("documents",)
WIPED_FOR_A_PHRASE = (*WIPED_FOR_A_WORD, "runs")
WIPED_FOR_A_MESSAGE = (*WIPED_FOR_A_PHRASE, "messages", "selections", "flashes", "models")

# Outside the database, and what a deletion does about each. Exports are streamed, and never lie on the disk.
FILES: dict[str, str] = {
    "spool": "emptied into the database first",
    "reserve": "zeroed by the journal once the spool is empty",
    "rejected": "records that could hold the text are removed",
    "safety-copies": "the same deletion is made in each",
    "unfinished-files": "what a crashed restore left is removed once it is an hour old",
}
