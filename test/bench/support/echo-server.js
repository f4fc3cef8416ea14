// The baselines: a bare Fastify and a bare grpc-js server, each of which decodes a request and sends it back.
import { Server, ServerCredentials } from '@grpc/grpc-js';
import Fastify from 'fastify';
import { FollowMarketRequest, QuoteRequest } from '../../../dist/contract/generated/volquote/v1/quote.js';

const http = await Fastify()
  .post('/v1/quotes', (request, reply) => {
    reply.send(request.body);
  })
  .listen({ host: '127.0.0.1', port: 0 });

const server = new Server();
const GetQuote = {
  path: '/volquote.v1.QuoteService/GetQuote',
  requestDeserialize: (bytes) => QuoteRequest.decode(bytes),
  responseSerialize: (message) => Buffer.from(QuoteRequest.encode(message).finish()),
};
const StreamMarket = {
  path: '/volquote.v1.QuoteService/StreamMarket',
  requestStream: true,
  responseStream: true,
  requestDeserialize: (bytes) => FollowMarketRequest.decode(bytes),
  responseSerialize: (message) => Buffer.from(FollowMarketRequest.encode(message).finish()),
};
server.addService(
  { GetQuote, StreamMarket },
  { GetQuote: (call, respond) => respond(null, call.request), StreamMarket: (call) => call.pipe(call) },
);
server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_, port) => {
  console.log(JSON.stringify({ msg: 'listening', http, grpc: `127.0.0.1:${port}` }));
});
