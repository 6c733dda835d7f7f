export { SipEdge } from './sip-edge';
export { SipEdgeModule } from './sip-edge.module';
