import { expect, it } from 'vitest';
import { archiveUrl } from './archive-url.js';

it.for<[string, object]>([
  ['s3://logs', { bucket: 'logs', prefix: '', url: 's3://logs' }],
  ['S3://my.logs//keys/prod/', { bucket: 'my.logs', prefix: 'keys/prod/' }],
  ['s3://logs/100% of it', { prefix: '100% of it/' }],
  ['file:///var/old%20records/', { kind: 'folder', path: '/var/old records' }],
  ['file:///var/old records', { path: '/var/old records' }],
])('reads %s', ([text, location]) => {
  expect(archiveUrl.parse(text)).toMatchObject(location);
});

it.for([
  's3://',
  's3://key:secret@logs',
  's3://minio:9000/logs',
  's3://logs/a?region=eu-west-1',
  's3://logs/../other',
  'file://var/records',
  'file://./records',
  'file:///records#1',
  'https://logs.s3.amazonaws.com',
  'records',
])('refuses %s', (text) => {
  expect(archiveUrl.parse(text)).toBeUndefined();
});
