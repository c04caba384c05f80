import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { AuditedTransactionService } from '../../audit/audited-transaction.service.js';
import type { Caller } from '../../common/access/caller.js';
import { Problem } from '../../common/errors/problem.js';
import { pageOf, type PageQuery, placeIn } from '../../common/input/page.js';
import { newId } from '../../common/secrets/random-text.js';
import { Settings } from '../../config/settings.js';
import { Database, type Sql } from '../../database/database.js';
import { insufficientScope } from '../../permissions/scopes.js';
import { assertAdmin } from '../assert-admin.js';
import { DeliveryLogStore } from '../delivery/delivery-log.store.js';
import { assertMayRoute, isWithheld, mayRead } from './webhook-access.js';
import { WebhookDeliveryService } from './webhook-delivery.service.js';
import { auditedState, WebhookUpdateService } from './webhook-update.service.js';
import { namesPrivateHost, shortenedUrl } from './webhook-url.js';
import {
  type CreatedWebhookView,
  type CreateWebhookInput,
  type DeliveryList,
  type DeliveryListQuery,
  type DeliveryView,
  EVERY_EVENT,
  type UpdateWebhookInput,
  WEBHOOK_EVENTS,
  type WebhookList,
  type WebhookView,
} from './webhook.dto.js';
import { type Webhook, WebhookStore } from './webhook.store.js';

const MOST_WEBHOOKS = 20;

@Injectable()
export class WebhooksService {
  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly audited: AuditedTransactionService,
    private readonly webhooks: WebhookStore,
    private readonly editor: WebhookUpdateService,
    private readonly channel: WebhookDeliveryService,
    private readonly log: DeliveryLogStore,
  ) {}

  async list(caller: Caller, query: PageQuery): Promise<WebhookList> {
    const before = Number(placeIn(query, /^\d{1,15}$/) ?? Infinity);
    const all = await this.webhooks.all(this.database, caller.accountId);
    const rest = all.filter(({ position }) => Number(position) < before);
    const { items, nextCursor } = pageOf(rest, query.limit, ({ position }) => position);
    const webhooks: WebhookView[] = [];
    for (const hook of items) webhooks.push(await this.view(this.database, hook));
    return { webhooks, nextCursor };
  }

  async get(caller: Caller, id: string): Promise<WebhookView> {
    return this.view(this.database, await this.load(this.database, caller, id));
  }

  create(caller: Caller, input: CreateWebhookInput): Promise<CreatedWebhookView> {
    assertAdmin(caller);
    return this.audited.run(caller, async ({ tx, now, audit }) => {
      const usual: Webhook = {
        id: newId('hook'),
        accountId: caller.accountId,
        url: input.url,
        secret: `whsec_${randomBytes(32).toString('base64')}`,
        description: null,
        format: 'standard',
        events: null,
        allAccounts: false,
        disabledReason: null,
        createdAt: now,
        updatedAt: now,
      };
      const hook = this.edited(usual, input);
      assertMayRoute(caller, hook);
      if ((await this.webhooks.all(tx, caller.accountId)).length >= MOST_WEBHOOKS) {
        throw Problem.invalidField(
          'url',
          `cannot be added: an account has at most ${MOST_WEBHOOKS} webhooks. Delete one first.`,
        );
      }
      await this.webhooks.save(tx, hook);
      const changes = { before: null, after: auditedState(hook) };
      audit({ action: 'webhook.created', subject: hook.id, changes });
      return { ...(await this.view(tx, hook)), url: hook.url, secret: hook.secret };
    });
  }

  update(caller: Caller, id: string, input: UpdateWebhookInput): Promise<WebhookView> {
    assertAdmin(caller);
    return this.audited.run(caller, async (change) => {
      const old = await this.load(change.tx, caller, id);
      const hook = this.edited(old, input);
      // The old events count too: cutting off a feed of the audit trail is no lesser matter.
      assertMayRoute(caller, old, hook);
      return this.view(change.tx, await this.editor.apply(change, old, hook));
    });
  }

  delete(caller: Caller, id: string): Promise<WebhookView> {
    assertAdmin(caller);
    return this.audited.run(caller, async ({ tx, audit }) => {
      const hook = await this.load(tx, caller, id);
      assertMayRoute(caller, hook);
      await this.webhooks.delete(tx, hook);
      const changes = { before: auditedState(hook), after: null };
      audit({ action: 'webhook.deleted', subject: hook.id, changes });
      return this.view(tx, hook);
    });
  }

  async deliveries(caller: Caller, id: string, query: DeliveryListQuery): Promise<DeliveryList> {
    const hook = await this.load(this.database, caller, id);
    const { items, nextCursor } = await this.log.list(hook, query);
    const deliveries = items.map((each) =>
      mayRead(caller, each) && !isWithheld(caller, each) ? each : { ...each, payload: null },
    );
    return { deliveries, nextCursor };
  }

  async resend(caller: Caller, id: string, deliveryId: string): Promise<DeliveryView> {
    assertAdmin(caller);
    const hook = await this.load(this.database, caller, id);
    const delivery = await this.loadDelivery(hook, deliveryId);
    const withheld = isWithheld(caller, delivery);
    if (withheld || !mayRead(caller, delivery)) {
      const { code, detail } = insufficientScope(withheld ? 'pocketbook.customers' : 'audit.read');
      throw new Problem(code, detail);
    }
    if (hook.disabledReason !== null)
      throw Problem.invalidField('id', 'names a disabled webhook. Enable it first.');
    if (delivery.payload === null) {
      throw Problem.invalidField(
        'deliveryId',
        'names a delivery whose payload an earlier release did not keep. Read the event in the audit trail or the alerts.',
      );
    }
    await this.channel.resend(hook, delivery);
    return this.loadDelivery(hook, deliveryId);
  }

  async test(caller: Caller, id: string): Promise<DeliveryView> {
    assertAdmin(caller);
    return this.channel.test(await this.load(this.database, caller, id));
  }

  private async load(sql: Sql, caller: Caller, id: string): Promise<Webhook> {
    const hook = await this.webhooks.find(sql, caller.accountId, id);
    if (hook) return hook;
    throw new Problem('not_found', 'No webhook has this id. GET /api/v1/webhooks lists them.');
  }

  private async loadDelivery(hook: Webhook, id: string): Promise<DeliveryView> {
    const delivery = await this.log.find(hook, id);
    if (delivery) return delivery;
    throw new Problem(
      'not_found',
      'This webhook has no delivery with this id. Deliveries are kept for 30 days.',
    );
  }

  private async view(sql: Sql, hook: Webhook): Promise<WebhookView> {
    const { lastAttemptAt = null, error = null } = (await this.log.lastAttempt(sql, hook)) ?? {};
    return { ...viewWebhook(hook), failing: error !== null, lastAttemptAt, lastError: error };
  }

  private edited(hook: Webhook, input: UpdateWebhookInput): Webhook {
    if (input.url && !this.settings.webhookAllowPrivate && namesPrivateHost(input.url)) {
      throw Problem.invalidField(
        'url',
        'is a private or local address. Use a public one, or ask the operator to set WEBHOOK_ALLOW_PRIVATE=true.',
      );
    }
    if (input.events?.length === 0) {
      throw Problem.invalidField('events', 'cannot be empty. Name some, or send ["*"] for all.');
    }
    const { url = hook.url, format = hook.format, description = hook.description } = input;
    const { events = hook.events, enabled = hook.disabledReason === null } = input;
    return {
      ...hook,
      url,
      format,
      description,
      allAccounts: input.allAccounts ?? hook.allAccounts,
      events: events?.includes(EVERY_EVENT) ? null : events,
      disabledReason: enabled ? null : (hook.disabledReason ?? 'manual'),
    };
  }
}

function viewWebhook(hook: Webhook): Omit<WebhookView, 'failing' | 'lastAttemptAt' | 'lastError'> {
  const { id, description, format, disabledReason, createdAt, updatedAt } = hook;
  return {
    id,
    url: format === 'slack' ? shortenedUrl(hook.url) : hook.url,
    description,
    format,
    events: hook.events ?? WEBHOOK_EVENTS,
    allEvents: hook.events === null,
    allAccounts: hook.allAccounts,
    enabled: disabledReason === null,
    disabledReason,
    createdAt,
    updatedAt,
  };
}
