# Generated from the OpenAPI document: see sdk/generator. Do not edit.

from __future__ import annotations
from collections.abc import Sequence
from typing import Any, Literal, Required, Unpack
from .._call import CallOptions, Route
from .._model import Model
from .._page import Page
from .._transport import Resource


class WebhooksResource(Resource):
    def create(
        self,
        **params: Unpack[CreateWebhookInput],
    ) -> CreatedWebhookView:
        """Create a webhook, and get its secret. **Scope:** `alerts.manage`.
        Not for test keys. For admins and auditors."""
        route = Route("POST", "/api/v1/webhooks", body=True, repeatable=True)
        return self._transport.json(CreatedWebhookView, route, params)

    def list(self, **params: Unpack[ListWebhooksQuery]) -> Page[WebhookView]:
        """List webhooks. **Scope:** `alerts.read`. Not for test keys. For
        admins and auditors."""
        route = Route("GET", "/api/v1/webhooks")
        return self._transport.page(WebhookView, "webhooks", route, params)

    def retrieve(self, id: str, **params: Unpack[CallOptions]) -> WebhookView:
        """Read a webhook. **Scope:** `alerts.read`. Not for test keys. For
        admins and auditors."""
        route = Route("GET", "/api/v1/webhooks/{id}", ids={"id": id})
        return self._transport.json(WebhookView, route, params)

    def update(
        self,
        id: str,
        **params: Unpack[UpdateWebhookInput],
    ) -> WebhookView:
        """Edit, disable or enable a webhook. **Scope:** `alerts.manage`.
        Not for test keys. For admins and auditors."""
        route = Route(
            "PATCH",
            "/api/v1/webhooks/{id}",
            ids={"id": id},
            body=True,
        )
        return self._transport.json(WebhookView, route, params)

    def delete(self, id: str, **params: Unpack[CallOptions]) -> WebhookView:
        """Delete a webhook and its deliveries. **Scope:** `alerts.manage`.
        Not for test keys. For admins and auditors."""
        route = Route("DELETE", "/api/v1/webhooks/{id}", ids={"id": id})
        return self._transport.json(WebhookView, route, params)

    def deliveries(
        self,
        id: str,
        **params: Unpack[ListWebhookDeliveriesQuery],
    ) -> Page[DeliveryView]:
        """List a webhook's deliveries, newest first. **Scope:**
        `alerts.read`. Not for test keys. For admins and auditors."""
        route = Route(
            "GET",
            "/api/v1/webhooks/{id}/deliveries",
            ids={"id": id},
        )
        return self._transport.page(DeliveryView, "deliveries", route, params)

    def resend(
        self,
        id: str,
        delivery_id: str,
        **params: Unpack[CallOptions],
    ) -> DeliveryView:
        """Send a delivery again now. One attempt, with the same
        `webhook-id`. `status` says whether it arrived. An audit event
        also needs `audit.read`. **Scope:** `alerts.manage`. Not for test
        keys. For admins and auditors."""
        route = Route(
            "POST",
            "/api/v1/webhooks/{id}/deliveries/{deliveryId}/resend",
            ids={"id": id, "delivery_id": delivery_id},
        )
        return self._transport.json(DeliveryView, route, params)

    def test(self, id: str, **params: Unpack[CallOptions]) -> DeliveryView:
        """Send a test event now. One attempt, even to a disabled webhook.
        `status` says whether it arrived. **Scope:** `alerts.manage`. Not
        for test keys. For admins and auditors."""
        route = Route("POST", "/api/v1/webhooks/{id}/test", ids={"id": id})
        return self._transport.json(DeliveryView, route, params)


class CreateWebhookInput(CallOptions, total=False):
    events: Sequence[str]
    """`alert.raised`, `alert.resolved`, or actions of the audit trail,
    which need `audit.read`. `['*']`, the default, is all of them."""
    format: Literal["standard", "slack"]
    """`standard` by default. `slack` posts a chat message."""
    description: str | None
    """What the webhook is for."""
    all_accounts: bool
    """True also sends the events of every customer's account. Only the
    operator may set it."""
    enabled: bool
    """A disabled webhook is sent nothing, then or later."""
    url: Required[str]
    """Where events are posted."""


class CreatedWebhookView(Model):
    id: str
    url: str
    """Shortened for `slack`, where the address is the credential."""
    description: str | None
    format: Literal["standard", "slack"]
    events: list[Literal[
        "alert.raised", "alert.resolved", "key.created", "key.updated",
        "key.revoked", "key.expired", "key.rotated", "key.claimed",
        "key.shared", "key.unshared", "key.transferred", "key.imported",
        "key.token_issued", "key.token_revoked", "account.created",
        "account.updated", "plan.created", "plan.updated", "plan.deleted",
        "credits.granted", "member.created", "member.updated",
        "member.removed", "member.invited", "member.identity_linked",
        "member.password_set", "member.password_reset_requested",
        "member.second_factor_enabled", "member.second_factor_disabled",
        "member.second_factor_reset", "member.second_factor_failed",
        "member.recovery_code_used", "session.created", "session.ended",
        "session.refused", "portal_link.created", "alert_rules.updated",
        "alert.acknowledged", "webhook.created", "webhook.updated",
        "webhook.deleted", "compliance_report.created",
        "compliance_report.deleted", "scope.created", "permission_set.created",
        "permission_set.updated", "permission_set.deleted",
        "master_key.rotated", "requests.archived"
    ]]
    all_events: bool
    """Whether it also gets the events that later releases add."""
    all_accounts: bool
    """Whether it hears every account."""
    enabled: bool
    disabled_reason: Literal["manual", "gone"] | None
    """`gone`: the receiver answered 410."""
    failing: bool
    """Whether its latest attempt at a delivery failed."""
    last_attempt_at: str | None
    last_error: str | None
    """Why that attempt failed."""
    created_at: str
    updated_at: str
    secret: str
    """Signs the deliveries. It is shown this once."""


class ListWebhooksQuery(CallOptions, total=False):
    limit: int
    """The most items to return. 100 by default."""
    cursor: str
    """The `nextCursor` of the page before."""


class WebhookList(Model):
    next_cursor: str | None
    """Null on the last page."""
    webhooks: list[WebhookView]


class WebhookView(Model):
    id: str
    url: str
    """Shortened for `slack`, where the address is the credential."""
    description: str | None
    format: Literal["standard", "slack"]
    events: list[Literal[
        "alert.raised", "alert.resolved", "key.created", "key.updated",
        "key.revoked", "key.expired", "key.rotated", "key.claimed",
        "key.shared", "key.unshared", "key.transferred", "key.imported",
        "key.token_issued", "key.token_revoked", "account.created",
        "account.updated", "plan.created", "plan.updated", "plan.deleted",
        "credits.granted", "member.created", "member.updated",
        "member.removed", "member.invited", "member.identity_linked",
        "member.password_set", "member.password_reset_requested",
        "member.second_factor_enabled", "member.second_factor_disabled",
        "member.second_factor_reset", "member.second_factor_failed",
        "member.recovery_code_used", "session.created", "session.ended",
        "session.refused", "portal_link.created", "alert_rules.updated",
        "alert.acknowledged", "webhook.created", "webhook.updated",
        "webhook.deleted", "compliance_report.created",
        "compliance_report.deleted", "scope.created", "permission_set.created",
        "permission_set.updated", "permission_set.deleted",
        "master_key.rotated", "requests.archived"
    ]]
    all_events: bool
    """Whether it also gets the events that later releases add."""
    all_accounts: bool
    """Whether it hears every account."""
    enabled: bool
    disabled_reason: Literal["manual", "gone"] | None
    """`gone`: the receiver answered 410."""
    failing: bool
    """Whether its latest attempt at a delivery failed."""
    last_attempt_at: str | None
    last_error: str | None
    """Why that attempt failed."""
    created_at: str
    updated_at: str


class UpdateWebhookInput(CallOptions, total=False):
    events: Sequence[str]
    """`alert.raised`, `alert.resolved`, or actions of the audit trail,
    which need `audit.read`. `['*']`, the default, is all of them."""
    format: Literal["standard", "slack"]
    """`standard` by default. `slack` posts a chat message."""
    description: str | None
    """What the webhook is for."""
    all_accounts: bool
    """True also sends the events of every customer's account. Only the
    operator may set it."""
    enabled: bool
    """A disabled webhook is sent nothing, then or later."""
    url: str
    """Where events are posted."""


class ListWebhookDeliveriesQuery(CallOptions, total=False):
    limit: int
    """The most items to return. 100 by default."""
    cursor: str
    """The `nextCursor` of the page before."""
    status: Literal["pending", "delivered", "failed"]
    """Only deliveries in this state."""
    event: str
    """Only this event."""
    key_id: str
    """Only events about this key."""


class DeliveryList(Model):
    next_cursor: str | None
    """Null on the last page."""
    deliveries: list[DeliveryView]


class DeliveryView(Model):
    id: str
    """The `webhook-id` header, the same on every attempt."""
    event: str
    key_id: str | None
    status: Literal["pending", "delivered", "failed"]
    """`pending` will be tried, or tried again."""
    attempts: int
    response_status: int | None
    """Of the last attempt."""
    duration_ms: int | None
    error: str | None
    """Why the last attempt failed."""
    created_at: str
    last_attempt_at: str | None
    next_attempt_at: str | None
    payload: dict[str, Any] | None
    """The event, as a `standard` webhook gets it. Null if it was not kept,
    or is an audit event and the caller lacks `audit.read`."""
