import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { JsonSchema } from '../../contract/json-schema.js';
import type { OpenApiPaths } from '../../contract/openapi.js';
import { fieldError } from '../../errors.js';
import { REPORT_POLICY } from '../../report/page.js';
import { ReportRenderer } from '../../report/report-renderer.js';
import type { HostedService } from '../access/host.js';
import { recordSuccess, routeConfig } from './route-call.js';

interface ReportRoute {
  Params: { id: string };
  Querystring: Record<string, unknown>;
}

const JOB_URL = '/v1/jobs/:id(^[^:/]+)';
const HEADERS = {
  'content-security-policy': `${REPORT_POLICY}; frame-ancestors 'self'`,
  'x-content-type-options': 'nosniff',
  'cache-control': 'private, no-store',
};

function operation(operationId: string, summary: string, type: string, query: JsonSchema[] = []): OpenApiPaths[string] {
  const id = {
    name: 'id',
    in: 'path',
    required: true,
    description: "The job's identifier.",
    schema: { type: 'string' },
  };
  const failure = { 'application/json': { schema: { $ref: '#/components/schemas/ErrorResponse' } } };
  const responses = {
    200: { description: summary, content: { [type]: { schema: { type: 'string' } } } },
    default: { description: 'The call failed. A job that has not succeeded gets JOB_NOT_SUCCEEDED.', content: failure },
  };
  return { get: { operationId, summary, tags: ['JobService'], parameters: [id, ...query], responses } };
}

export const REPORT_PATHS: OpenApiPaths = {
  '/v1/jobs/{id}/report': operation('GetJobReport', "A job's result as one self-contained HTML page.", 'text/html'),
  '/v1/jobs/{id}/csv': operation('GetJobCsv', "One table of a job's result as CSV.", 'text/csv', [
    {
      name: 'table',
      in: 'query',
      description: "The table's name. Default: the job's main table. An unknown name gets an error that lists them.",
      schema: { type: 'string' },
    },
  ]),
};

function checkQuery(query: ReportRoute['Querystring'], known?: string): void {
  const violations = Object.entries(query).flatMap(([field, value]) => {
    if (field !== known) return [{ field: field.slice(0, 60), description: 'is not a known field' }];
    return typeof value === 'string' ? [] : [{ field, description: 'must be given once' }];
  });
  if (violations.length > 0) throw fieldError(violations.slice(0, 10));
}

/** A job's report and its CSV tables, for the key that made the job. */
export function addReportRoutes(app: FastifyInstance, service: HostedService): void {
  const renderer = new ReportRenderer();
  app.addHook('onClose', () => renderer.close());

  const render = async (
    request: FastifyRequest<ReportRoute>,
    format: 'html' | 'csv',
    table?: string,
  ): Promise<Buffer> => {
    const body = await service.gate.hold(() =>
      renderer.render(() => service.jobs.getJob(request.params, request), format, table),
    );
    recordSuccess(request);
    return body;
  };

  app.get<ReportRoute>(
    `${JOB_URL}/report`,
    { config: routeConfig(service, 'GetJobReport', 'key') },
    async (request, reply): Promise<FastifyReply> => {
      checkQuery(request.query);
      const page = await render(request, 'html');
      return reply.headers(HEADERS).type('text/html; charset=utf-8').send(page);
    },
  );

  app.get<ReportRoute>(
    `${JOB_URL}/csv`,
    { config: routeConfig(service, 'GetJobCsv', 'key') },
    async (request, reply): Promise<FastifyReply> => {
      checkQuery(request.query, 'table');
      const table = request.query.table as string | undefined;
      const csv = await render(request, 'csv', table);
      // The id and the table's name have both been found by now, so they are safe in a header.
      const disposition = `attachment; filename="${request.params.id}${table ? `-${table}` : ''}.csv"`;
      return reply
        .headers(HEADERS)
        .header('content-disposition', disposition)
        .type('text/csv; charset=utf-8')
        .send(csv);
    },
  );
}
