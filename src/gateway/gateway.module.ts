import { Module } from '@nestjs/common';
import { MeteringModule } from '../metering/metering.module.js';
import { PermissionsModule } from '../permissions/permissions.module.js';
import { UsageModule } from '../usage/usage.module.js';
import { VerificationModule } from '../verification/verification.module.js';
import { TracingModule } from '../tracing/tracing.module.js';
import { GatewayService } from './gateway.service.js';
import { GatewaySettlementService } from './outcomes/gateway-settlement.service.js';
import { OutcomesController } from './outcomes/outcomes.controller.js';
import { OutcomesService } from './outcomes/outcomes.service.js';
import { RecordReceiptService } from './outcomes/record-receipt.service.js';

@Module({
  imports: [MeteringModule, PermissionsModule, TracingModule, UsageModule, VerificationModule],
  controllers: [OutcomesController],
  providers: [GatewayService, GatewaySettlementService, OutcomesService, RecordReceiptService],
  exports: [GatewayService],
})
export class GatewayModule {}
