import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Logger } from '../common/telemetry/logger.js';
import { Metrics } from '../common/telemetry/metrics.js';
import { Settings } from '../config/settings.js';
import { CounterStore } from './counter-store.js';
import { PostgresCounterStore } from './postgres-counter.store.js';
import { RateCounter } from './rate-counter.entity.js';
import { RateLimitService } from './rate-limit.service.js';

async function chooseStore(
  { redisUrl }: Settings,
  postgres: PostgresCounterStore,
  logger: Logger,
  metrics: Metrics,
): Promise<CounterStore> {
  if (redisUrl === null) return postgres;
  const { RedisCounterStore } = await import('./redis-counter.store.js');
  const redis = new RedisCounterStore(redisUrl, postgres, logger);
  metrics.gauge(
    'redis_up',
    '0 while PostgreSQL counts in place of Redis.',
    () => +redis.isUp,
    'min',
  );
  return redis;
}

@Module({
  imports: [TypeOrmModule.forFeature([RateCounter])],
  providers: [
    PostgresCounterStore,
    {
      provide: CounterStore,
      inject: [Settings, PostgresCounterStore, Logger, Metrics],
      useFactory: chooseStore,
    },
    RateLimitService,
  ],
  exports: [CounterStore, RateLimitService],
})
export class RateLimitsModule {}
