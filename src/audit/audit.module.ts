import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AccountLockStore } from './account-lock.store.js';
import { AccountTransactionService } from './account-transaction.service.js';
import { ArchiveFile } from './archive/archive-file.entity.js';
import { ArchiveFileStore } from './archive/archive-file.store.js';
import { ArchiveLease } from './archive/archive-lease.entity.js';
import { ArchiveLeaseStore } from './archive/archive-lease.store.js';
import { ArchivePackerService } from './archive/archive-packer.service.js';
import { ArchiveSourceStore } from './archive/archive-source.store.js';
import { ArchiveService } from './archive/archive.service.js';
import { DayArchiveService } from './archive/day-archive.service.js';
import { AuditEntry } from './audit-entry.entity.js';
import { AuditEntryStore } from './audit-entry.store.js';
import { AuditExportService } from './audit-export.service.js';
import { AuditVerificationService } from './audit-verification.service.js';
import { AuditController } from './audit.controller.js';
import { AuditService } from './audit.service.js';
import { AuditCheckpoint } from './chain/audit-checkpoint.entity.js';
import { ChainKeysService } from './chain/chain-keys.service.js';
import { ChainReaderService } from './chain/chain-reader.service.js';
import { ChainStore } from './chain/chain.store.js';
import { CheckpointsService } from './chain/checkpoints.service.js';
import { ChangeLogStore } from './change-log.store.js';
import { AuditedTransactionService } from './audited-transaction.service.js';
import { KeyActivity } from './key-activity.entity.js';
import { KeyLogController } from './key-log.controller.js';
import { KeyLogStore } from './key-log.store.js';
import { LogPageStore } from './log-page.store.js';
import { RequestBatchEntity } from './request-batch.entity.js';
import { RequestBatchStore } from './request-batch.store.js';
import { RequestHorizon } from './request-horizon.entity.js';
import { RequestLogStore } from './request-log.store.js';
import { RequestNeedEntity } from './request-need.entity.js';
import { RequestPartitionStore } from './request-partition.store.js';
import { PackedRecordEntity } from './packed-record.entity.js';
import { RecordKeyEntity } from './record-key.entity.js';
import { WideRecordEntity } from './wide-record.entity.js';
import { RequestRetentionJob } from './request-retention.job.js';
import { SealVerificationService } from './seals/seal-verification.service.js';
import { SealManifest } from './seals/seal-manifest.entity.js';
import { SealStore } from './seals/seal.store.js';
import { SealingJob } from './seals/sealing.job.js';

const ENTITIES = [
  ArchiveFile,
  ArchiveLease,
  AuditCheckpoint,
  AuditEntry,
  KeyActivity,
  RequestBatchEntity,
  RequestHorizon,
  RequestNeedEntity,
  PackedRecordEntity,
  RecordKeyEntity,
  WideRecordEntity,
  SealManifest,
];

@Module({
  imports: [TypeOrmModule.forFeature(ENTITIES)],
  controllers: [KeyLogController, AuditController],
  providers: [
    AccountLockStore,
    AccountTransactionService,
    ArchiveFileStore,
    ArchiveLeaseStore,
    ArchivePackerService,
    ArchiveSourceStore,
    ArchiveService,
    DayArchiveService,
    AuditEntryStore,
    AuditExportService,
    AuditService,
    AuditVerificationService,
    ChainKeysService,
    ChainStore,
    ChainReaderService,
    ChangeLogStore,
    AuditedTransactionService,
    CheckpointsService,
    KeyLogStore,
    LogPageStore,
    RequestBatchStore,
    RequestLogStore,
    RequestPartitionStore,
    RequestRetentionJob,
    SealVerificationService,
    SealingJob,
    SealStore,
  ],
  exports: [
    AccountTransactionService,
    AuditVerificationService,
    ChangeLogStore,
    AuditedTransactionService,
    RequestBatchStore,
    RequestLogStore,
    RequestPartitionStore,
    RequestRetentionJob,
  ],
})
export class AuditModule {}
