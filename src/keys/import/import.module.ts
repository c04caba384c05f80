import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AccountsCoreModule } from '../../accounts/core/accounts-core.module.js';
import { AuditModule } from '../../audit/audit.module.js';
import { KeysModule } from '../keys.module.js';
import { ImportParserService } from './import-parser.service.js';
import { ImportPlanService } from './import-plan.service.js';
import { ImportController } from './import.controller.js';
import { ImportService } from './import.service.js';
import { ImportStore } from './import.store.js';
import { ReplacedSecret } from './replaced-secret.entity.js';

@Module({
  imports: [
    AccountsCoreModule,
    TypeOrmModule.forFeature([ReplacedSecret]),
    AuditModule,
    KeysModule,
  ],
  controllers: [ImportController],
  providers: [ImportService, ImportParserService, ImportPlanService, ImportStore],
})
export class ImportModule {}
