import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Config } from '../config';
import { explainListenError } from '../errors';
import type { Metrics } from '../metrics';

function answer(
  response: ServerResponse,
  status: number,
  text: string,
  type = 'text/plain; charset=utf-8',
): void {
  response.writeHead(status, { 'Content-Type': type }).end(text);
}

/** `/healthz`, `/readyz` and `/metrics`. */
export class StatusServer {
  private readonly server: Server;

  /** `obstacles` lists what keeps the process from doing its work. */
  constructor(metrics: Metrics, obstacles: () => string[]) {
    this.server = createServer((request, response) => {
      const path = request.url?.split('?')[0];
      if (path === '/healthz') return answer(response, 200, 'alive\n');
      if (path === '/readyz') {
        const found = obstacles();
        return answer(response, found.length > 0 ? 503 : 200, `${found.join('\n') || 'ready'}\n`);
      }
      if (path !== '/metrics') return answer(response, 404, 'Try /healthz, /readyz or /metrics.\n');
      metrics.render().then(
        ({ text, contentType }) => answer(response, 200, text, contentType),
        () => answer(response, 500, 'The metrics could not be collected.\n'),
      );
    });
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  async listen({ host, httpPort }: Config): Promise<void> {
    await once(this.server.listen(httpPort, host), 'listening').catch((error) => {
      throw explainListenError(error, host, httpPort, '--http-port');
    });
  }

  close(): void {
    this.server.close().closeAllConnections();
  }
}
