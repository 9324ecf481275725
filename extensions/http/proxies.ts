import { BlockList, isIP } from 'node:net';
import { MortiseError } from 'mortise';
import type { Exchange } from './exchange.js';
import type { HttpOptions } from './options.js';

/** Whether the peer at an address, so many hops from this server, is one of our own proxies. */
export type Trust = (address: string, hop: number) => boolean;

export function trustFrom(setting: HttpOptions['trustProxy'] = 0): Trust {
  if (typeof setting === 'number' && setting >= 0) return (_address, hop) => hop < setting;
  const invalid = (given: unknown): MortiseError =>
    new MortiseError(
      'INVALID_HTTP_OPTION',
      `HttpModule's \`trustProxy\` has ${String(given)}. Give the number of proxies, or a list of their addresses ` +
        "and subnets, such as ['10.0.0.0/8'].",
    );
  if (!Array.isArray(setting)) throw invalid(setting);
  const trusted = new BlockList();
  for (const entry of setting as readonly string[]) {
    const [, address = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
    try {
      trusted.addSubnet(address, Number(bits ?? (isIP(address) === 6 ? 128 : 32)), familyOf(address));
    } catch {
      throw invalid(`'${entry}'`);
    }
  }
  return (address) => trusted.check(address, familyOf(address));
}

/** Walks `X-Forwarded-For` back from this server, for as long as each proxy is trusted. */
export function clientAddress({ remoteAddress, headers }: Exchange, trust: Trust): string {
  const forwarded = String(headers['x-forwarded-for'] ?? '').split(',');
  let address = plainAddress(remoteAddress ?? '');
  for (let hop = 0; forwarded.length > 0 && trust(address, hop); hop++) {
    const earlier = plainAddress(forwarded.pop()!.trim());
    if (!isIP(earlier)) break;
    address = earlier;
  }
  return address;
}

export function clientProtocol({ remoteAddress, headers, secure }: Exchange, trust: Trust): 'http' | 'https' {
  const said = trust(plainAddress(remoteAddress ?? ''), 0) ? String(headers['x-forwarded-proto'] ?? '') : '';
  const first = said.split(',')[0]!.trim().toLowerCase();
  return first === 'http' || first === 'https' ? first : secure ? 'https' : 'http';
}

/** Strips the port that some proxies add, and the IPv6 prefix of a mapped IPv4 address. */
function plainAddress(address: string): string {
  const bare = /^\[(.+)\](?::\d+)?$/.exec(address)?.[1] ?? address;
  return /^(?:::ffff:)?(\d+\.\d+\.\d+\.\d+)(?::\d+)?$/i.exec(bare)?.[1] ?? bare;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}
