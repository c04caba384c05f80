import { Module } from '@nestjs/common';
import { RotationModule } from '../keys/rotation/rotation.module.js';
import { RateLimitsModule } from '../rate-limits/rate-limits.module.js';
import { UsageModule } from '../usage/usage.module.js';
import { KeyLoader } from './key-loader.js';
import { OutageGrace } from './outage-grace.js';
import { Verifier } from './verifier.js';
import { VisitLog } from './visit-log.js';

@Module({
  imports: [RateLimitsModule, RotationModule, UsageModule],
  providers: [OutageGrace, KeyLoader, Verifier, VisitLog],
  exports: [KeyLoader, Verifier, VisitLog],
})
export class VerificationModule {}
