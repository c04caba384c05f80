// Apart from `caller.ts`, so that reading the settings does not load Nest.
export const ROLES = ['admin', 'member', 'auditor'] as const;
export type Role = (typeof ROLES)[number];
