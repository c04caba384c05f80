# Generated from the OpenAPI document: see sdk/generator. Do not edit.

from __future__ import annotations
from http.client import HTTPResponse
from typing import Literal, Required, TypedDict, Unpack
from .._call import CallOptions, Route, Time
from .._model import Model
from .._page import Page
from .._transport import Resource
from .compliance_reports import (
    AuditVerification,
    AuditCheckpoint,
    AuditLogView,
)


class AuditLogsResource(Resource):
    def list(self, **params: Unpack[ListAuditLogsQuery]) -> Page[AuditLogView]:
        """List the account's changes. A member sees the changes to the keys
        that they may read. **Scope:** `audit.read`. Not for test keys."""
        route = Route("GET", "/api/v1/audit-logs")
        return self._transport.page(AuditLogView, "logs", route, params)

    def export(self, **params: Unpack[ExportAuditLogsQuery]) -> HTTPResponse:
        """Download the account's chain with its proofs. JSON Lines, which
        `pocketbook-keys audit verify` checks offline. **Scope:**
        `audit.read`. Not for test keys. For admins and auditors."""
        route = Route("GET", "/api/v1/audit-logs/export")
        return self._transport.download(route, params)

    def checkpoint(self, **params: Unpack[CallOptions]) -> AuditCheckpoint:
        """Get a signed checkpoint to keep elsewhere. It later shows whether
        the entries up to now were cut off or replaced. **Scope:**
        `audit.read`. Not for test keys. For admins and auditors."""
        route = Route("GET", "/api/v1/audit-logs/checkpoint")
        return self._transport.json(AuditCheckpoint, route, params)

    def verify(self, **params: Unpack[VerifyAuditInput]) -> AuditVerification:
        """Check that the audit trail has not been altered. An altered trail
        is also a 200, with `valid: false`. **Scope:** `audit.read`. Not
        for test keys. For admins and auditors."""
        route = Route("POST", "/api/v1/audit-logs/verify", body=True)
        return self._transport.json(AuditVerification, route, params)


class ListAuditLogsQuery(CallOptions, total=False):
    limit: int
    """The most items to return. 100 by default."""
    cursor: str
    """The `nextCursor` of the page before."""
    from_: Time
    """Only entries from this time on. ISO 8601 with an offset, or a date
    for the start of that UTC day."""
    to: Time
    """Only entries up to this time. ISO 8601 with an offset, or a date for
    the end of that UTC day."""
    order: Literal["asc", "desc"]
    """Oldest first (`asc`) by default."""
    action: Literal[
        "key.created", "key.updated", "key.revoked", "key.expired",
        "key.rotated", "key.claimed", "key.shared", "key.unshared",
        "key.transferred", "key.imported", "key.token_issued",
        "key.token_revoked", "account.created", "account.updated",
        "plan.created", "plan.updated", "plan.deleted", "credits.granted",
        "member.created", "member.updated", "member.removed", "member.invited",
        "member.identity_linked", "member.password_set",
        "member.password_reset_requested", "member.second_factor_enabled",
        "member.second_factor_disabled", "member.second_factor_reset",
        "member.second_factor_failed", "member.recovery_code_used",
        "session.created", "session.ended", "session.refused",
        "portal_link.created", "alert_rules.updated", "alert.acknowledged",
        "webhook.created", "webhook.updated", "webhook.deleted",
        "compliance_report.created", "compliance_report.deleted",
        "scope.created", "permission_set.created", "permission_set.updated",
        "permission_set.deleted", "master_key.rotated", "requests.archived"
    ]
    """Only this action. Requests are in each key's log."""
    key_id: str
    """Only changes to this key."""
    user_id: str
    """Only changes by this member."""


class AuditLogList(Model):
    next_cursor: str | None
    """Null on the last page."""
    logs: list[AuditLogView]


class ExportAuditLogsQuery(CallOptions, total=False):
    from_: Time
    """Only entries from this time on. ISO 8601 with an offset, or a date
    for the start of that UTC day."""
    to: Time
    """Only entries up to this time. ISO 8601 with an offset, or a date for
    the end of that UTC day."""


class VerifyAuditInput(CallOptions, total=False):
    records: bool
    """Also compare request records with their seals, as by default. `false`
    checks the chain alone, which is far quicker."""
    from_: Time
    """Check request records from this day on. The chain is always checked
    whole. ISO 8601 with an offset, or a date for the start of that UTC
    day."""
    to: Time
    """Check request records up to this day. ISO 8601 with an offset, or a
    date for the end of that UTC day."""
    checkpoint: AuditCheckpointInput
    """One that you kept elsewhere. The chain must still hold what it
    vouches for."""


class AuditCheckpointInput(TypedDict, total=False):
    type: Required[Literal["checkpoint"]]
    """Always `checkpoint`."""
    account_id: Required[str]
    """The account whose chain it vouches for."""
    sequence: Required[int]
    """The last entry that it vouches for."""
    hash: Required[str]
    """That entry's hash."""
    signed_at: Required[str]
    """When it was signed, in ISO 8601."""
    public_key: Required[str]
    """The service's Ed25519 key, in base64url."""
    signature: Required[str]
    """Over the other fields, in base64url."""
