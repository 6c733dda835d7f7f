import { describeSipStack } from '../../test/sip-stack.contract';
import { NativeStack } from './native-stack';

describeSipStack('NativeStack', (options) => new NativeStack(options));
