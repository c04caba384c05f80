# Generated from the OpenAPI document: see sdk/generator. Do not edit.

from __future__ import annotations
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Required, TypedDict, Unpack
from .._call import CallOptions, Route, Time
from .._model import Model
from .._page import Page
from .._transport import Resource
from .compliance_reports import (
    CreateReportInput,
    ComplianceReport,
    EndpointUsage,
    UsagePoint,
    AuditLogView,
)
from .alert_rules import AlertRulesView, AlertRulesInput
from .usage import QuotaUse


class ApiKeysResource(Resource):
    def create(self, **params: Unpack[CreateKeyInput]) -> IssuedKeyView:
        """Issue a key. Every field is optional. The secret is in this
        answer only. **Scope:** `keys.create`."""
        route = Route("POST", "/api/v1/api-keys", body=True, repeatable=True)
        return self._transport.json(IssuedKeyView, route, params)

    def list(self, **params: Unpack[ListKeysQuery]) -> Page[KeyView]:
        """List, search and sort keys. **Scope:** `keys.read`."""
        route = Route("GET", "/api/v1/api-keys")
        return self._transport.page(KeyView, "apiKeys", route, params)

    def retrieve(self, id: str, **params: Unpack[CallOptions]) -> KeyView:
        """Read a key. **Scope:** `keys.read`. Needs the `read` right on the
        key."""
        route = Route("GET", "/api/v1/api-keys/{id}", ids={"id": id})
        return self._transport.json(KeyView, route, params)

    def self(self, **params: Unpack[CallOptions]) -> KeyView:
        """Read the calling key. For a calling key."""
        route = Route("GET", "/api/v1/api-keys/self")
        return self._transport.json(KeyView, route, params)

    def own_quota(self, **params: Unpack[CallOptions]) -> QuotaUse:
        """Read what is left of the calling key's quota and of its
        account's. It spends no quota. For a calling key."""
        route = Route("GET", "/api/v1/api-keys/self/quota")
        return self._transport.json(QuotaUse, route, params)

    def lookup(self, **params: Unpack[LookupKeyInput]) -> KeyView:
        """Find the key that has a secret. It finds imported and ended keys
        too, and does not count as a use of the key. **Scope:**
        `keys.read`."""
        route = Route(
            "POST",
            "/api/v1/api-keys/lookup",
            body=True,
            repeatable=True,
        )
        return self._transport.json(KeyView, route, params)

    def bulk(self, **params: Unpack[BulkKeysInput]) -> BulkKeysResult:
        """Revoke, disable or enable up to 1,000 keys. All or nothing. It
        needs the scope and the right on each key that the single call
        needs, and writes the same audit entries. **Scope:**
        `keys.update` or `keys.delete`."""
        route = Route("POST", "/api/v1/api-keys/bulk", body=True)
        return self._transport.json(BulkKeysResult, route, params)

    def update(self, id: str, **params: Unpack[UpdateKeyInput]) -> KeyView:
        """Edit, disable or enable a key. Only the fields sent change. The
        very next request sees them. **Scope:** `keys.update`. Needs the
        `manage` right on the key."""
        route = Route(
            "PATCH",
            "/api/v1/api-keys/{id}",
            ids={"id": id},
            body=True,
        )
        return self._transport.json(KeyView, route, params)

    def delete(self, id: str, **params: Unpack[CallOptions]) -> KeyView:
        """Revoke a key for good. The key and its history stay readable.
        Repeating the call is harmless. **Scope:** `keys.delete`. Needs
        the `delete` right on the key."""
        route = Route(
            "DELETE",
            "/api/v1/api-keys/{id}",
            ids={"id": id},
            repeatable=True,
        )
        return self._transport.json(KeyView, route, params)

    def rotate(self, id: str, **params: Unpack[RotateInput]) -> IssuedKeyView:
        """Replace a key with a successor. The old key works until its grace
        period ends. **Scope:** `keys.rotate`. Needs the `rotate` right
        on the key."""
        route = Route(
            "POST",
            "/api/v1/api-keys/{id}/rotate",
            ids={"id": id},
            body=True,
            repeatable=True,
        )
        return self._transport.json(IssuedKeyView, route, params)

    def claim(self, id: str, **params: Unpack[CallOptions]) -> IssuedKeyView:
        """Issue a pending successor's secret. Until the secret is first
        used, another claim replaces it. **Scope:** `keys.rotate`. Needs
        the `rotate` right on the key."""
        route = Route("POST", "/api/v1/api-keys/{id}/claim", ids={"id": id})
        return self._transport.json(IssuedKeyView, route, params)

    def claim_own(self, **params: Unpack[CallOptions]) -> IssuedKeyView:
        """Claim the calling key's successor. Needs `rotation.selfClaim` on
        the calling key. For a calling key."""
        route = Route("POST", "/api/v1/api-keys/self/claim")
        return self._transport.json(IssuedKeyView, route, params)

    def verify(self, **params: Unpack[VerifyInput]) -> Verification:
        """Check a key that your own code was given. Decides, counts and
        records one request for the key in the body. A decided case is
        always 200: read `valid`. The caller is not limited or logged
        here. It sees the keys of its own account; a live key of the
        operator's account sees all, and a test key only test keys.
        **Scope:** `keys.verify`. For a calling key."""
        route = Route("POST", "/api/v1/verify", body=True)
        return self._transport.json(Verification, route, params)

    def report_leak(self, **params: Unpack[LeakInput]) -> LeakReceipt:
        """Revoke a key that you have found. Needs no key of your own.
        Limited to 30 a minute for each address."""
        route = Route(
            "POST",
            "/api/v1/leaks",
            body=True,
            repeatable=True,
            public=True,
        )
        return self._transport.json(LeakReceipt, route, params)

    def usage(self, id: str, **params: Unpack[GetKeyUsageQuery]) -> KeyUsage:
        """Read a key's usage. **Scope:** `usage.read`. Needs the `read`
        right on the key."""
        route = Route("GET", "/api/v1/api-keys/{id}/usage", ids={"id": id})
        return self._transport.json(KeyUsage, route, params)

    def recommendation(
        self,
        id: str,
        **params: Unpack[GetKeyRecommendationQuery],
    ) -> Recommendation:
        """Compare the scopes that a key holds with those that it used.
        **Scope:** `usage.read`. Needs the `read` right on the key."""
        route = Route(
            "GET",
            "/api/v1/api-keys/{id}/recommendation",
            ids={"id": id},
        )
        return self._transport.json(Recommendation, route, params)

    def preview(
        self,
        id: str,
        **params: Unpack[PreviewKeyUpdateParams],
    ) -> ChangePreview:
        """See which recent requests an edit would have refused. It takes
        the body of an edit, and changes nothing. **Scope:**
        `usage.read`. Needs the `read` right on the key."""
        route = Route(
            "POST",
            "/api/v1/api-keys/{id}/preview",
            ids={"id": id},
            body=True,
            query=["period"],
            repeatable=True,
        )
        return self._transport.json(ChangePreview, route, params)

    def quota(self, id: str, **params: Unpack[CallOptions]) -> QuotaUse:
        """Read what is left of a key's quota and of its account's.
        **Scope:** `usage.read`. Needs the `read` right on the key."""
        route = Route("GET", "/api/v1/api-keys/{id}/quota", ids={"id": id})
        return self._transport.json(QuotaUse, route, params)

    def audit_logs(
        self,
        id: str,
        **params: Unpack[ListKeyAuditLogsQuery],
    ) -> Page[AuditLogView]:
        """List a key's changes and requests. **Scope:** `audit.read`. Needs
        the `read` right on the key."""
        route = Route(
            "GET",
            "/api/v1/api-keys/{id}/audit-logs",
            ids={"id": id},
        )
        return self._transport.page(AuditLogView, "logs", route, params)

    def share(self, id: str, **params: Unpack[ShareInput]) -> ShareList:
        """Share a key with members. All or nothing. Shares carry over to
        the key's successors. **Scope:** `keys.share`. Needs the `manage`
        right on the key."""
        route = Route(
            "POST",
            "/api/v1/api-keys/{id}/share",
            ids={"id": id},
            body=True,
        )
        return self._transport.json(ShareList, route, params)

    def list_shares(self, id: str, **params: Unpack[CallOptions]) -> ShareList:
        """List a key's owner and shares. **Scope:** `keys.read` or
        `keys.share`. Needs the `read` right on the key."""
        route = Route("GET", "/api/v1/api-keys/{id}/share", ids={"id": id})
        return self._transport.json(ShareList, route, params)

    def unshare(
        self,
        id: str,
        user_id: str,
        **params: Unpack[CallOptions],
    ) -> ShareList:
        """End a member's share. Their personal tokens for the key end with
        it. Repeating the call is harmless. **Scope:** `keys.share`.
        Needs the `manage` right on the key."""
        route = Route(
            "DELETE",
            "/api/v1/api-keys/{id}/share/{userId}",
            ids={"id": id, "user_id": user_id},
        )
        return self._transport.json(ShareList, route, params)

    def transfer(self, id: str, **params: Unpack[TransferInput]) -> KeyView:
        """Give a key to another member. The old owner keeps no access. The
        secret stays as it is. **Scope:** `keys.share`. Needs the
        `delete` right on the key."""
        route = Route(
            "POST",
            "/api/v1/api-keys/{id}/transfer",
            ids={"id": id},
            body=True,
        )
        return self._transport.json(KeyView, route, params)

    def create_token(
        self,
        id: str,
        **params: Unpack[TokenInput],
    ) -> PersonalTokenView:
        """Get a personal stand-in for a key. It has the key's rights and
        limits on the guarded API only, and its requests are logged under
        the key with your id. **Scope:** `keys.read`. Needs the `use`
        right on the key. For a signed-in member."""
        route = Route(
            "POST",
            "/api/v1/api-keys/{id}/tokens",
            ids={"id": id},
            body=True,
            repeatable=True,
        )
        return self._transport.json(PersonalTokenView, route, params)

    def alert_rules(
        self,
        id: str,
        **params: Unpack[CallOptions],
    ) -> AlertRulesView:
        """Read the alert rules in force for a key. **Scope:**
        `alerts.read`. Needs the `read` right on the key."""
        route = Route(
            "GET",
            "/api/v1/api-keys/{id}/alert-rules",
            ids={"id": id},
        )
        return self._transport.json(AlertRulesView, route, params)

    def update_alert_rules(
        self,
        id: str,
        **params: Unpack[AlertRulesInput],
    ) -> AlertRulesView:
        """Edit the alert rules of a key and its successors. `null` makes a
        rule follow the account's again. **Scope:** `alerts.manage`.
        Needs the `manage` right on the key."""
        route = Route(
            "PATCH",
            "/api/v1/api-keys/{id}/alert-rules",
            ids={"id": id},
            body=True,
        )
        return self._transport.json(AlertRulesView, route, params)

    def import_keys(self, **params: Unpack[ImportKeysParams]) -> ImportResult:
        """Import keys that customers already have. Takes JSON, JSON Lines,
        or CSV whose header row names the fields of a row: at most 50,000
        rows and 20 MB. All or nothing, with errors by row. Keys already
        present are skipped, so a repeat is harmless. **Scope:**
        `admin.*`. For the operator's account only. Not for test keys."""
        route = Route(
            "POST",
            "/api/v1/api-keys/import",
            body=True,
            query=["dryRun"],
        )
        return self._transport.json(ImportResult, route, params)

    def import_csv(
        self,
        content: str | bytes,
        **params: Unpack[ImportKeysQuery],
    ) -> ImportResult:
        """Import keys that customers already have. Takes JSON, JSON Lines,
        or CSV whose header row names the fields of a row: at most 50,000
        rows and 20 MB. All or nothing, with errors by row. Keys already
        present are skipped, so a repeat is harmless. **Scope:**
        `admin.*`. For the operator's account only. Not for test keys."""
        route = Route(
            "POST",
            "/api/v1/api-keys/import",
            upload=("text/csv", content),
        )
        return self._transport.json(ImportResult, route, params)

    def generate_compliance_report(
        self,
        **params: Unpack[CreateReportInput],
    ) -> ComplianceReport:
        """Make and store a report on a period. **Scope:**
        `compliance.create`. Not for test keys. For admins and auditors."""
        route = Route(
            "POST",
            "/api/v1/compliance-reports",
            body=True,
            repeatable=True,
        )
        return self._transport.json(ComplianceReport, route, params)


class CreateKeyInput(CallOptions, total=False):
    name: str
    """Need not be unique."""
    permissions: Sequence[str]
    """Sending these detaches the permission set."""
    permission_set: str | None
    """A set to follow, in place of `permissions`. Null detaches it and
    keeps its scopes."""
    allowed_ips: Sequence[str] | None
    """IPv4, IPv6 and CIDR. Empty means any address."""
    allowed_endpoints: Sequence[str] | None
    """Such as `GET /api/v1/transactions/*`. Empty means any."""
    rate_limit: int
    """Requests a minute. By default 1,000 live and 100 test."""
    rate_limit_per_hour: int | None
    """Null follows `rateLimit`, 50 times over."""
    burst_limit: int | None
    """Requests a second. Null follows `rateLimit`."""
    expires_at: Time | None
    """Must be ahead. Null never expires, which a restricted key may not.
    ISO 8601 with an offset, or a date for the end of that UTC day."""
    enabled: bool
    """False disables the key until it is enabled again."""
    metadata: Mapping[str, Any] | None
    """Your own JSON: up to 8 KB and 8 levels. Replaced as a whole."""
    rotation: ScheduleInput | None
    """Rotates the key on a schedule. Fields left out keep their value; null
    ends it."""
    quota: KeyQuotaSetting | None
    """The units that this key and its successors may spend. Null for no
    quota of its own."""
    type: Literal["production", "test", "restricted"]
    """By default `production` or `test`, by the caller's environment."""
    environment: Literal["live", "test"]
    """Follows `type`. A restricted key takes the caller's by default."""


class ScheduleInput(TypedDict, total=False):
    interval_days: int
    """Days between rotations. 90 by default."""
    grace_period_days: int
    """Days that the old key goes on working. 7 by default."""
    next_at: Time
    """The next rotation. One interval ahead by default. ISO 8601 with an
    offset, or a date for the start of that UTC day."""
    self_claim: bool
    """Lets the old key claim its successor."""
    wait_for_claim: bool
    """Starts the grace period at the claim, not when the rotation is due."""


class KeyQuotaSetting(TypedDict, total=False):
    limit: Required[int]
    """Units in each period."""
    period: Required[Literal["day", "week", "month", "total"]]
    """A `total` quota never resets."""


class IssuedKeyView(Model):
    id: str
    key_preview: str | None
    name: str
    type: Literal["production", "test", "restricted"]
    environment: Literal["live", "test"]
    status: Literal[
        "active", "disabled", "pending", "rotating", "expired", "revoked"
    ]
    permissions: list[str]
    """The scopes granted. The account's plan may allow fewer."""
    permission_set: str | None
    allowed_ips: list[str]
    allowed_endpoints: list[str]
    rate_limit: int
    """Requests a minute."""
    rate_limit_per_hour: int
    burst_limit: int
    """Requests a second."""
    following_limits: list[Literal["rateLimitPerHour", "burstLimit"]]
    """The limits that were not set, and so follow `rateLimit`."""
    quota: KeyQuotaSettingAnswer | None
    expires_at: str | None
    created_at: str
    imported_at: str | None
    """Set on an imported key. It equals `createdAt` if the real age is
    unknown."""
    updated_at: str
    last_used_at: str | None
    """Its last admitted request."""
    revoked_at: str | None
    revoked_reason: Literal["manual", "rotated", "expired", "leaked"] | None
    enabled: bool
    rotation: Schedule | None
    rotated_from: str | None
    rotated_to: str | None
    grace_ends_at: str | None
    owner_id: str
    owner_name: str
    access: list[Literal["read", "use", "rotate", "manage", "delete"]]
    """What the caller may do with this key."""
    metadata: dict[str, Any]
    key: str
    """The secret. It is in this answer and never again."""
    warnings: list[str]
    """Defaults that may surprise."""


class KeyQuotaSettingAnswer(Model):
    limit: int
    """Units in each period."""
    period: Literal["day", "week", "month", "total"]
    """A `total` quota never resets."""


class Schedule(Model):
    interval_days: int
    grace_period_days: int
    next_at: str
    self_claim: bool
    wait_for_claim: bool


class ListKeysQuery(CallOptions, total=False):
    limit: int
    """The most items to return. 100 by default."""
    cursor: str
    """The `nextCursor` of the page before."""
    status: Literal[
        "active", "disabled", "pending", "rotating", "expired", "revoked"
    ]
    """Only keys with this status."""
    type: Literal["production", "test", "restricted"]
    """Only keys of this type."""
    owner_id: str
    """Only keys that this member owns."""
    search: str
    """Part of a name, preview or metadata value, whatever its letter case
    and accents, or a whole id."""
    permission: str
    """Only keys that cover this scope, by a wildcard or a set too."""
    sort: Literal[
        "name", "-name", "createdAt", "-createdAt", "expiresAt", "-expiresAt",
        "lastUsedAt", "-lastUsedAt"
    ]
    """A leading `-` reverses the order. By default the key added last comes
    first."""
    include_total: bool
    """Adds `total`, which takes a count of every key that matches."""
    unused_days: int
    """Only keys not used, or never used since their creation or import, for
    this many days."""
    expiring_days: int
    """Only keys that will expire within this many days and have no
    successor."""


class KeyList(Model):
    next_cursor: str | None
    """Null on the last page."""
    api_keys: list[KeyView]
    total: int
    """With `includeTotal`: the keys that match, on all pages."""


class KeyView(Model):
    id: str
    key_preview: str | None
    name: str
    type: Literal["production", "test", "restricted"]
    environment: Literal["live", "test"]
    status: Literal[
        "active", "disabled", "pending", "rotating", "expired", "revoked"
    ]
    permissions: list[str]
    """The scopes granted. The account's plan may allow fewer."""
    permission_set: str | None
    allowed_ips: list[str]
    allowed_endpoints: list[str]
    rate_limit: int
    """Requests a minute."""
    rate_limit_per_hour: int
    burst_limit: int
    """Requests a second."""
    following_limits: list[Literal["rateLimitPerHour", "burstLimit"]]
    """The limits that were not set, and so follow `rateLimit`."""
    quota: KeyQuotaSettingAnswer | None
    expires_at: str | None
    created_at: str
    imported_at: str | None
    """Set on an imported key. It equals `createdAt` if the real age is
    unknown."""
    updated_at: str
    last_used_at: str | None
    """Its last admitted request."""
    revoked_at: str | None
    revoked_reason: Literal["manual", "rotated", "expired", "leaked"] | None
    enabled: bool
    rotation: Schedule | None
    rotated_from: str | None
    rotated_to: str | None
    grace_ends_at: str | None
    owner_id: str
    owner_name: str
    access: list[Literal["read", "use", "rotate", "manage", "delete"]]
    """What the caller may do with this key."""
    metadata: dict[str, Any]


class LookupKeyInput(CallOptions, total=False):
    key: Required[str]
    """The whole secret."""


class BulkKeysInput(CallOptions, total=False):
    action: Required[Literal["revoke", "disable", "enable"]]
    """What to do to each key."""
    ids: Required[Sequence[str]]
    """The ids of the keys."""


class BulkKeysResult(Model):
    changed: int
    """How many of the keys were not in that state already."""


class UpdateKeyInput(CallOptions, total=False):
    name: str
    """Need not be unique."""
    permissions: Sequence[str]
    """Sending these detaches the permission set."""
    permission_set: str | None
    """A set to follow, in place of `permissions`. Null detaches it and
    keeps its scopes."""
    allowed_ips: Sequence[str] | None
    """IPv4, IPv6 and CIDR. Empty means any address."""
    allowed_endpoints: Sequence[str] | None
    """Such as `GET /api/v1/transactions/*`. Empty means any."""
    rate_limit: int
    """Requests a minute. By default 1,000 live and 100 test."""
    rate_limit_per_hour: int | None
    """Null follows `rateLimit`, 50 times over."""
    burst_limit: int | None
    """Requests a second. Null follows `rateLimit`."""
    expires_at: Time | None
    """Must be ahead. Null never expires, which a restricted key may not.
    ISO 8601 with an offset, or a date for the end of that UTC day."""
    enabled: bool
    """False disables the key until it is enabled again."""
    metadata: Mapping[str, Any] | None
    """Your own JSON: up to 8 KB and 8 levels. Replaced as a whole."""
    rotation: ScheduleInput | None
    """Rotates the key on a schedule. Fields left out keep their value; null
    ends it."""
    quota: KeyQuotaSetting | None
    """The units that this key and its successors may spend. Null for no
    quota of its own."""


class RotateInput(CallOptions, total=False):
    grace_period_days: int
    """Days that the old key goes on working. 7 by default; 0 revokes it at
    once."""
    grace_ends_at: Time
    """In place of `gracePeriodDays`. At most 30 days ahead. ISO 8601 with
    an offset, or a date for the end of that UTC day."""
    expires_at: Time | None
    """The successor's expiry. By default it has the old key's lifetime,
    from now. ISO 8601 with an offset, or a date for the end of that UTC
    day."""


class VerifyInput(CallOptions, total=False):
    key: Required[str]
    """The key that your client presented."""
    permissions: Sequence[str] | None
    """The key needs all of these."""
    any_scope: Sequence[Sequence[str]] | None
    """The key also needs one of these lists, whole."""
    environment: Literal["live", "test", "any"] | None
    """Which keys to take. By default, the caller's environment."""
    method: str | None
    """The method of your client's request."""
    path: str | None
    """Its path as sent, for `allowedEndpoints` and usage. A query may
    follow."""
    ip: str | None
    """Its address, for `allowedIps`."""
    cost: int | None
    """The units of a quota to reserve. 1 by default, and 0 is free."""


class Verification(Model):
    valid: bool
    """Serve the request only when this is true."""
    code: Literal[
        "valid", "key_missing", "key_invalid", "key_revoked", "key_expired",
        "key_disabled", "account_suspended", "wrong_environment",
        "ip_not_allowed", "endpoint_not_allowed", "insufficient_scope",
        "not_in_plan", "rate_limited", "quota_exceeded"
    ]
    status: int
    """The HTTP status to give your client."""
    detail: str | None
    """What your client should do about a refusal."""
    key_id: str | None
    """Null, like the next five, for an unknown key."""
    account_id: str | None
    user_id: str | None
    """The member, when a personal token was presented."""
    environment: Literal["live", "test"] | None
    permissions: list[str] | None
    """The key's scopes, as far as its plan includes them."""
    metadata: dict[str, Any] | None
    external_id: str | None
    """The operator's own id for the account."""
    plan: str | None
    """The name of the account's plan."""
    rate_limit: VerifiedLimit | None
    """Set when the key is valid or rate-limited."""
    quota: VerifiedQuota | None
    """The tighter of the key's quota and the account's, where one applies."""
    receipt: str | None
    """Set when the key is valid. Send it to `/usage/outcomes`, and never to
    your client."""
    headers: dict[str, str]
    """The key's limit, quota and rotation headers, in lower case. Add them
    to your answer."""


class VerifiedLimit(Model):
    limit: int
    remaining: int
    reset: int
    """When the window ends, in Unix seconds."""


class VerifiedQuota(Model):
    limit: int
    remaining: int
    """After this request, with the account's credits."""
    reset: int | None
    """When the period ends, in Unix seconds. Null for `total`."""


class LeakInput(CallOptions, total=False):
    key: Required[str]
    """The secret that was found."""


class LeakReceipt(Model):
    detail: str
    """The same whether or not the key was known."""


class GetKeyUsageQuery(CallOptions, total=False):
    period: str
    """Hours or days back from now, such as `24h` or `30d`. `7d` by default."""
    from_: Time
    """The start, in place of `period`. ISO 8601 with an offset, or a date
    for the start of that UTC day."""
    to: Time
    """The end, included. Now by default. ISO 8601 with an offset, or a date
    for the end of that UTC day."""


class KeyUsage(Model):
    period: str | None
    """Null when `from` was given."""
    from_: str
    """Moved out to a whole hour where request records are past retention."""
    to: str
    """Included, and moved out like `from`."""
    total_requests: int
    successful_requests: int
    failed_requests: int
    """Answered with 400 or above, refusals included."""
    average_latency: float | None
    """Milliseconds. Null when no answer was seen."""
    endpoints: list[EndpointUsage]
    """Busiest first."""
    p95_latency: float | None
    """Milliseconds. Null when no answer was seen."""
    rate_limited_requests: int
    status_codes: dict[str, int]
    interval: Literal["minute", "hour", "day"]
    """The step of `series`."""
    series: list[UsagePoint]
    key_id: str


class GetKeyRecommendationQuery(CallOptions, total=False):
    period: str
    """Hours or days back from now, such as `24h` or `90d`. `30d` by
    default."""


class Recommendation(Model):
    requests: int
    """Admitted requests of the key and its predecessors."""
    requests_without_scopes: int
    """Those whose scopes are not on record, since 1.0 recorded them."""
    observed_from: str | None
    """When the first of them came. Null when there is none."""
    used_scopes: list[UsedScope]
    """Busiest first."""
    unused_scopes: list[str]
    """Held, and needed by no request. Empty while any scopes are unknown."""
    addresses: list[str]
    """Where the requests came from: the 1,000 busiest, busiest first."""
    peak_per_minute: int
    """The most requests admitted in one minute of the clock."""
    suggested: SuggestedGrant | None
    """A body for `PATCH`. Null with no traffic, or with
    `requestsWithoutScopes`."""


class UsedScope(Model):
    scope: str
    requests: int
    last_used_at: str


class SuggestedGrant(Model):
    permissions: list[str]


class PreviewKeyUpdateParams(CallOptions, total=False):
    name: str
    """Need not be unique."""
    permissions: Sequence[str]
    """Sending these detaches the permission set."""
    permission_set: str | None
    """A set to follow, in place of `permissions`. Null detaches it and
    keeps its scopes."""
    allowed_ips: Sequence[str] | None
    """IPv4, IPv6 and CIDR. Empty means any address."""
    allowed_endpoints: Sequence[str] | None
    """Such as `GET /api/v1/transactions/*`. Empty means any."""
    rate_limit: int
    """Requests a minute. By default 1,000 live and 100 test."""
    rate_limit_per_hour: int | None
    """Null follows `rateLimit`, 50 times over."""
    burst_limit: int | None
    """Requests a second. Null follows `rateLimit`."""
    expires_at: Time | None
    """Must be ahead. Null never expires, which a restricted key may not.
    ISO 8601 with an offset, or a date for the end of that UTC day."""
    enabled: bool
    """False disables the key until it is enabled again."""
    metadata: Mapping[str, Any] | None
    """Your own JSON: up to 8 KB and 8 levels. Replaced as a whole."""
    rotation: ScheduleInput | None
    """Rotates the key on a schedule. Fields left out keep their value; null
    ends it."""
    quota: KeyQuotaSetting | None
    """The units that this key and its successors may spend. Null for no
    quota of its own."""
    period: str
    """Hours or days back from now, such as `24h` or `90d`. `30d` by
    default."""


class ChangePreview(Model):
    requests: int
    """Admitted requests of the key and its predecessors."""
    requests_without_scopes: int
    """Those whose scopes are not on record, since 1.0 recorded them."""
    observed_from: str | None
    """When the first of them came. Null when there is none."""
    would_refuse: int
    reasons: list[RefusalReason]
    """The 100 busiest, busiest first."""


class RefusalReason(Model):
    code: Literal[
        "ip_not_allowed", "endpoint_not_allowed", "insufficient_scope"
    ]
    method: str
    path: str
    """The route's pattern."""
    requests: int


class ListKeyAuditLogsQuery(CallOptions, total=False):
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
        "permission_set.deleted", "master_key.rotated", "requests.archived",
        "key.used", "key.denied"
    ]
    """Only this action."""


class ShareInput(CallOptions, total=False):
    user_ids: Required[Sequence[str]]
    """Members of this account. A share that one of them has is replaced."""
    level: Literal["admin", "editor", "viewer"]
    """Send this or `permissions`."""
    permissions: Sequence[str]
    """Any of `read`, `use`, `rotate`, `manage` and `delete`. `read` is
    always given."""


class ShareList(Model):
    owner: HolderView
    shares: list[ShareView]
    """Every share of the key, oldest first."""


class HolderView(Model):
    user_id: str
    name: str
    email: str | None
    role: Literal["admin", "member", "auditor"]
    """An `admin` has every right, and an `auditor` only `read`."""


class ShareView(Model):
    user_id: str
    name: str
    email: str | None
    role: Literal["admin", "member", "auditor"]
    """An `admin` has every right, and an `auditor` only `read`."""
    level: Literal["owner", "admin", "editor", "viewer", "custom"]
    permissions: list[Literal["read", "use", "rotate", "manage", "delete"]]
    created_at: str


class TransferInput(CallOptions, total=False):
    user_id: Required[str]
    """The new owner."""


class TokenInput(CallOptions, total=False):
    ttl_seconds: int
    """How long it works. An hour by default."""


class PersonalTokenView(Model):
    token: str
    """Present it as a key. It is in this answer and never again."""
    expires_at: str
    """It ends sooner if the share, the member or the key does."""
    key_id: str


class ImportKeysParams(CallOptions, total=False):
    keys: Required[Sequence[ImportRow]]
    dry_run: bool
    """Checks every row and counts, but imports nothing."""


class ImportRow(TypedDict, total=False):
    name: str
    """Need not be unique."""
    permissions: Sequence[str]
    """Sending these detaches the permission set."""
    permission_set: str | None
    """A set to follow, in place of `permissions`. Null detaches it and
    keeps its scopes."""
    allowed_ips: Sequence[str] | None
    """IPv4, IPv6 and CIDR. Empty means any address."""
    allowed_endpoints: Sequence[str] | None
    """Such as `GET /api/v1/transactions/*`. Empty means any."""
    rate_limit: int
    """Requests a minute. By default 1,000 live and 100 test."""
    rate_limit_per_hour: int | None
    """Null follows `rateLimit`, 50 times over."""
    burst_limit: int | None
    """Requests a second. Null follows `rateLimit`."""
    expires_at: Time | None
    """Must be ahead. Null never expires, which a restricted key may not.
    ISO 8601 with an offset, or a date for the end of that UTC day."""
    enabled: bool
    """False disables the key until it is enabled again."""
    metadata: Mapping[str, Any] | None
    """Your own JSON: up to 8 KB and 8 levels. Replaced as a whole."""
    rotation: ScheduleInput | None
    """Rotates the key on a schedule. Fields left out keep their value; null
    ends it."""
    quota: KeyQuotaSetting | None
    """The units that this key and its successors may spend. Null for no
    quota of its own."""
    type: Literal["production", "test", "restricted"]
    """By default `production` or `test`, by the caller's environment."""
    environment: Literal["live", "test"]
    """Follows `type`. A restricted key takes the caller's by default."""
    key: str
    """The key as its customer sends it. Give this or `hash`."""
    hash: str
    """The SHA-256 of the whole key, in hex, base64 or base64url."""
    account_id: str
    """The account that gets the key, as its id or `external:<externalId>`.
    By default the operator's."""
    key_preview: str
    """A few characters by which people know the key. Anyone who lists keys
    sees them."""
    created_at: Time
    """When the secret was first issued. Its age counts from then. ISO 8601
    with an offset, or a date for the start of that UTC day."""


class ImportResult(Model):
    imported: int
    """Keys that were added, or in a dry run would be."""
    skipped: int
    """Rows whose key was present already, and is left as it is."""
    dry_run: bool
    warnings: list[str]
    """What may surprise, with the first row that it concerns."""


class ImportKeysQuery(CallOptions, total=False):
    dry_run: bool
    """Checks every row and counts, but imports nothing."""
