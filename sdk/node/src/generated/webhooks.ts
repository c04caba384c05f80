// Generated from the OpenAPI document: see sdk/generator. Do not edit.

import type { CallOptions } from '../core/call.js';
import type { Paged } from '../core/paged.js';
import { Resource } from '../core/resource.js';

export class WebhooksResource extends Resource {
  /**
   * Create a webhook, and get its secret. **Scope:** `alerts.manage`. Not for test keys. For
   * admins and auditors.
   */
  create(body: CreateWebhookInput, options?: CallOptions): Promise<CreatedWebhookView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/webhooks', body, repeatable: true },
      options,
    );
  }

  /** List webhooks. **Scope:** `alerts.read`. Not for test keys. For admins and auditors. */
  list(query: ListWebhooksQuery = {}, options?: CallOptions): Paged<WebhookList, WebhookView> {
    return this.transport.list(
      'webhooks',
      { method: 'GET', path: '/api/v1/webhooks', query },
      options,
    );
  }

  /** Read a webhook. **Scope:** `alerts.read`. Not for test keys. For admins and auditors. */
  retrieve(id: string, options?: CallOptions): Promise<WebhookView> {
    return this.transport.json(
      { method: 'GET', path: '/api/v1/webhooks/{id}', ids: { id } },
      options,
    );
  }

  /**
   * Edit, disable or enable a webhook. **Scope:** `alerts.manage`. Not for test keys. For
   * admins and auditors.
   */
  update(id: string, body: UpdateWebhookInput = {}, options?: CallOptions): Promise<WebhookView> {
    return this.transport.json(
      { method: 'PATCH', path: '/api/v1/webhooks/{id}', ids: { id }, body },
      options,
    );
  }

  /**
   * Delete a webhook and its deliveries. **Scope:** `alerts.manage`. Not for test keys. For
   * admins and auditors.
   */
  delete(id: string, options?: CallOptions): Promise<WebhookView> {
    return this.transport.json(
      { method: 'DELETE', path: '/api/v1/webhooks/{id}', ids: { id } },
      options,
    );
  }

  /**
   * List a webhook's deliveries, newest first. **Scope:** `alerts.read`. Not for test keys. For
   * admins and auditors.
   */
  deliveries(
    id: string,
    query: ListWebhookDeliveriesQuery = {},
    options?: CallOptions,
  ): Paged<DeliveryList, DeliveryView> {
    return this.transport.list(
      'deliveries',
      { method: 'GET', path: '/api/v1/webhooks/{id}/deliveries', ids: { id }, query },
      options,
    );
  }

  /**
   * Send a delivery again now. One attempt, with the same `webhook-id`. `status` says whether
   * it arrived. An audit event also needs `audit.read`. **Scope:** `alerts.manage`. Not for
   * test keys. For admins and auditors.
   */
  resend(id: string, deliveryId: string, options?: CallOptions): Promise<DeliveryView> {
    return this.transport.json(
      {
        method: 'POST',
        path: '/api/v1/webhooks/{id}/deliveries/{deliveryId}/resend',
        ids: { id, deliveryId },
      },
      options,
    );
  }

  /**
   * Send a test event now. One attempt, even to a disabled webhook. `status` says whether it
   * arrived. **Scope:** `alerts.manage`. Not for test keys. For admins and auditors.
   */
  test(id: string, options?: CallOptions): Promise<DeliveryView> {
    return this.transport.json(
      { method: 'POST', path: '/api/v1/webhooks/{id}/test', ids: { id } },
      options,
    );
  }
}

export interface CreateWebhookInput {
  /**
   * `alert.raised`, `alert.resolved`, or actions of the audit trail, which need `audit.read`.
   * `["*"]`, the default, is all of them.
   */
  events?: readonly string[];
  /** `standard` by default. `slack` posts a chat message. */
  format?: 'standard' | 'slack';
  /** What the webhook is for. */
  description?: string | null;
  /** True also sends the events of every customer's account. Only the operator may set it. */
  allAccounts?: boolean;
  /** A disabled webhook is sent nothing, then or later. */
  enabled?: boolean;
  /** Where events are posted. */
  url: string;
}

export interface CreatedWebhookView {
  id: string;
  /** Shortened for `slack`, where the address is the credential. */
  url: string;
  description: string | null;
  format: 'standard' | 'slack';
  events: (
    | 'alert.raised'
    | 'alert.resolved'
    | 'key.created'
    | 'key.updated'
    | 'key.revoked'
    | 'key.expired'
    | 'key.rotated'
    | 'key.claimed'
    | 'key.shared'
    | 'key.unshared'
    | 'key.transferred'
    | 'key.imported'
    | 'key.token_issued'
    | 'key.token_revoked'
    | 'account.created'
    | 'account.updated'
    | 'plan.created'
    | 'plan.updated'
    | 'plan.deleted'
    | 'credits.granted'
    | 'member.created'
    | 'member.updated'
    | 'member.removed'
    | 'member.invited'
    | 'member.identity_linked'
    | 'member.password_set'
    | 'member.password_reset_requested'
    | 'member.second_factor_enabled'
    | 'member.second_factor_disabled'
    | 'member.second_factor_reset'
    | 'member.second_factor_failed'
    | 'member.recovery_code_used'
    | 'session.created'
    | 'session.ended'
    | 'session.refused'
    | 'portal_link.created'
    | 'alert_rules.updated'
    | 'alert.acknowledged'
    | 'webhook.created'
    | 'webhook.updated'
    | 'webhook.deleted'
    | 'compliance_report.created'
    | 'compliance_report.deleted'
    | 'scope.created'
    | 'permission_set.created'
    | 'permission_set.updated'
    | 'permission_set.deleted'
    | 'master_key.rotated'
    | 'requests.archived'
  )[];
  /** Whether it also gets the events that later releases add. */
  allEvents: boolean;
  /** Whether it hears every account. */
  allAccounts: boolean;
  enabled: boolean;
  /** `gone`: the receiver answered 410. */
  disabledReason: 'manual' | 'gone' | null;
  /** Whether its latest attempt at a delivery failed. */
  failing: boolean;
  lastAttemptAt: string | null;
  /** Why that attempt failed. */
  lastError: string | null;
  createdAt: string;
  updatedAt: string;
  /** Signs the deliveries. It is shown this once. */
  secret: string;
}

export interface ListWebhooksQuery {
  /** The most items to return. 100 by default. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string;
}

export interface WebhookList {
  /** Null on the last page. */
  nextCursor: string | null;
  webhooks: WebhookView[];
}

export interface WebhookView {
  id: string;
  /** Shortened for `slack`, where the address is the credential. */
  url: string;
  description: string | null;
  format: 'standard' | 'slack';
  events: (
    | 'alert.raised'
    | 'alert.resolved'
    | 'key.created'
    | 'key.updated'
    | 'key.revoked'
    | 'key.expired'
    | 'key.rotated'
    | 'key.claimed'
    | 'key.shared'
    | 'key.unshared'
    | 'key.transferred'
    | 'key.imported'
    | 'key.token_issued'
    | 'key.token_revoked'
    | 'account.created'
    | 'account.updated'
    | 'plan.created'
    | 'plan.updated'
    | 'plan.deleted'
    | 'credits.granted'
    | 'member.created'
    | 'member.updated'
    | 'member.removed'
    | 'member.invited'
    | 'member.identity_linked'
    | 'member.password_set'
    | 'member.password_reset_requested'
    | 'member.second_factor_enabled'
    | 'member.second_factor_disabled'
    | 'member.second_factor_reset'
    | 'member.second_factor_failed'
    | 'member.recovery_code_used'
    | 'session.created'
    | 'session.ended'
    | 'session.refused'
    | 'portal_link.created'
    | 'alert_rules.updated'
    | 'alert.acknowledged'
    | 'webhook.created'
    | 'webhook.updated'
    | 'webhook.deleted'
    | 'compliance_report.created'
    | 'compliance_report.deleted'
    | 'scope.created'
    | 'permission_set.created'
    | 'permission_set.updated'
    | 'permission_set.deleted'
    | 'master_key.rotated'
    | 'requests.archived'
  )[];
  /** Whether it also gets the events that later releases add. */
  allEvents: boolean;
  /** Whether it hears every account. */
  allAccounts: boolean;
  enabled: boolean;
  /** `gone`: the receiver answered 410. */
  disabledReason: 'manual' | 'gone' | null;
  /** Whether its latest attempt at a delivery failed. */
  failing: boolean;
  lastAttemptAt: string | null;
  /** Why that attempt failed. */
  lastError: string | null;
  createdAt: string;
  updatedAt: string;
}

export interface UpdateWebhookInput {
  /**
   * `alert.raised`, `alert.resolved`, or actions of the audit trail, which need `audit.read`.
   * `["*"]`, the default, is all of them.
   */
  events?: readonly string[];
  /** `standard` by default. `slack` posts a chat message. */
  format?: 'standard' | 'slack';
  /** What the webhook is for. */
  description?: string | null;
  /** True also sends the events of every customer's account. Only the operator may set it. */
  allAccounts?: boolean;
  /** A disabled webhook is sent nothing, then or later. */
  enabled?: boolean;
  /** Where events are posted. */
  url?: string;
}

export interface ListWebhookDeliveriesQuery {
  /** The most items to return. 100 by default. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string;
  /** Only deliveries in this state. */
  status?: 'pending' | 'delivered' | 'failed';
  /** Only this event. */
  event?: string;
  /** Only events about this key. */
  keyId?: string;
}

export interface DeliveryList {
  /** Null on the last page. */
  nextCursor: string | null;
  deliveries: DeliveryView[];
}

export interface DeliveryView {
  /** The `webhook-id` header, the same on every attempt. */
  id: string;
  event: string;
  keyId: string | null;
  /** `pending` will be tried, or tried again. */
  status: 'pending' | 'delivered' | 'failed';
  attempts: number;
  /** Of the last attempt. */
  responseStatus: number | null;
  durationMs: number | null;
  /** Why the last attempt failed. */
  error: string | null;
  createdAt: string;
  lastAttemptAt: string | null;
  nextAttemptAt: string | null;
  /**
   * The event, as a `standard` webhook gets it. Null if it was not kept, or is an audit event
   * and the caller lacks `audit.read`.
   */
  payload: Record<string, unknown> | null;
}
