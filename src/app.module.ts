import { type DynamicModule, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { AuditModule } from './audit/audit.module.js';
import { AuthModule } from './auth/auth.module.js';
import { TrustedProxies } from './common/addresses/trusted-proxies.js';
import { Clock } from './common/clock.js';
import { Logger } from './common/telemetry/logger.js';
import { Metrics } from './common/telemetry/metrics.js';
import { Settings } from './config/settings.js';
import { Vault } from './config/vault.js';
import { DatabaseModule } from './database/database.module.js';
import { GatewayModule } from './gateway/gateway.module.js';
import { HealthModule } from './health/health.module.js';
import { IdempotencyModule } from './idempotency/idempotency.module.js';
import { KeysModule } from './keys/keys.module.js';
import { RotationModule } from './keys/rotation/rotation.module.js';
import { AccountsModule } from './accounts/accounts.module.js';
import { MasterKeyModule } from './master-key/master-key.module.js';
import { PermissionsModule } from './permissions/permissions.module.js';
import { SchedulerModule } from './scheduler/scheduler.module.js';
import { LeastPrivilegeModule } from './least-privilege/least-privilege.module.js';
import { UsageModule } from './usage/usage.module.js';
import { SharingModule } from './sharing/sharing.module.js';
import { AlertsModule } from './alerts/alerts.module.js';
import { ComplianceReportsModule } from './compliance-reports/compliance-reports.module.js';
import { ImportModule } from './keys/import/import.module.js';
import { DashboardModule } from './dashboard/dashboard.module.js';

@Module({
  imports: [
    DiscoveryModule,
    DatabaseModule,
    KeysModule,
    RotationModule,
    PermissionsModule,
    UsageModule,
    LeastPrivilegeModule,
    AuditModule,
    AccountsModule,
    AuthModule,
    GatewayModule,
    SharingModule,
    AlertsModule,
    ComplianceReportsModule,
    ImportModule,
    DashboardModule,
    IdempotencyModule,
    MasterKeyModule,
    SchedulerModule,
    HealthModule,
  ],
})
export class AppModule {
  static with(
    settings: Settings,
    clock: Clock,
    logger: Logger,
    metrics = new Metrics(),
  ): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: Vault, useValue: new Vault(settings.masterKey, settings.retiredKeys, clock) },
      { provide: TrustedProxies, useValue: new TrustedProxies(settings.trustedProxies) },
      { provide: Metrics, useValue: metrics },
      { provide: Clock, useValue: clock },
      { provide: Logger, useValue: logger },
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
