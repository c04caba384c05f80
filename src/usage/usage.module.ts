import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { HealthModule } from '../health/health.module.js';
import { CorrectionStore } from './correction.store.js';
import { RequestCorrection } from './request-correction.entity.js';
import { NeedRollup } from './need-rollup.entity.js';
import { RollUpJob } from './roll-up.job.js';
import { RecordBufferService } from './record-buffer.service.js';
import { UsageRetentionJob } from './usage-retention.job.js';
import { RollupStore } from './rollup.store.js';
import { UsageRollup } from './usage-rollup.entity.js';
import { UsageController } from './usage.controller.js';
import { UsageService } from './usage.service.js';
import { UsageStore } from './usage.store.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([NeedRollup, UsageRollup, RequestCorrection]),
    AuditModule,
    HealthModule,
  ],
  controllers: [UsageController],
  providers: [
    CorrectionStore,
    RecordBufferService,
    RollUpJob,
    UsageRetentionJob,
    RollupStore,
    UsageStore,
    UsageService,
  ],
  exports: [CorrectionStore, RecordBufferService, UsageService],
})
export class UsageModule {}
