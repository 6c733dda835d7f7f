import type { Count, Metrics } from '@wilco/platform';
import type { RelayCounts } from './domain/relay';

export type DropReason = 'foreign' | 'malformed' | 'unexpected' | 'direction' | 'no-floor' | 'buffer';

/** What the relay counts for each packet is kept in plain numbers, and read at a scrape. */
export class MediaMetrics implements RelayCounts {
  received = 0;
  relayed = 0;
  unrepackable = 0;
  reports = 0;
  readonly dropped: Count<'stream' | 'reason'>;
  readonly floorMessage: Count<'direction' | 'type'>;
  readonly granted: Count;
  readonly preEmpted: Count;
  readonly released: Count<'reason'>;
  readonly legWithoutPorts: Count;
  readonly abandoned: Count;

  constructor(metrics: Metrics) {
    metrics.total('wilco_media_packets_received_total', 'Packets on speech ports', () => this.received);
    metrics.total('wilco_media_packets_relayed_total', 'Voice packets sent to listeners', () => this.relayed);
    metrics.total(
      'wilco_media_repack_failures_total',
      'Voice packets that could not be repacked',
      () => this.unrepackable,
    );
    metrics.total('wilco_media_rtcp_packets_total', 'RTCP packets about speech', () => this.reports);
    this.dropped = metrics.counter('wilco_media_packets_dropped_total', 'Packets dropped', [
      'stream',
      'reason',
    ]);
    this.floorMessage = metrics.counter('wilco_floor_messages_total', 'Floor messages', [
      'direction',
      'type',
    ]);
    this.granted = metrics.counter('wilco_floor_grants_total', 'Talk bursts begun');
    this.preEmpted = metrics.counter(
      'wilco_floor_preemptions_total',
      'Talkers revoked to make room for another',
    );
    this.released = metrics.counter('wilco_floor_releases_total', 'Talk bursts ended', ['reason']);
    this.legWithoutPorts = metrics.counter('wilco_media_port_refusals_total', 'Legs that got no ports');
    this.abandoned = metrics.counter(
      'wilco_media_sessions_abandoned_total',
      'Media sessions closed because their controller fell silent',
    );
  }
}
