// The most that this machine gets out of Fastify: a route that checks nothing.
import Fastify from 'fastify';

const fastify = Fastify();
fastify.get('/*', (_, reply) => void reply.send({ ok: true }));
console.log(`ready at ${await fastify.listen({ host: '127.0.0.1', port: 0 })}`);
