import { Option } from 'commander';

/** A flag that is also a variable: `--sip-port` is `WILCO_SIP_PORT`. */
export function flag(syntax: string, help: string): Option {
  const option = new Option(syntax, help);
  return option.env(`WILCO_${option.name().toUpperCase().replaceAll('-', '_')}`);
}
