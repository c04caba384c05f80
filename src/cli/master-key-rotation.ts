import 'reflect-metadata';
import { Clock } from '../common/clock.js';
import type { Settings } from '../config/settings.js';
import {
  MasterKeyRotationService,
  type RotationProgress,
  type RotationResult,
} from '../master-key/master-key-rotation.service.js';
import { initApp, withApp } from './offline-app.js';

export function rotateMasterKey(
  settings: Settings & { databaseUrl: string },
  progress: RotationProgress,
  clock = new Clock(),
): Promise<RotationResult> {
  return withApp(settings, clock, async (app) => {
    await initApp(app);
    return app.get(MasterKeyRotationService).rotate(progress);
  });
}
