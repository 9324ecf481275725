-- Node accepts one connection a turn of its loop, so under load the last of 64 waits long, and that wait would be the
-- 99th percentile. A pause before the first requests avoids it, but costs wrk time on each, so rates go without.
if os.getenv('CONNECT_FIRST') == 'true' then
  local sent = 0
  function delay()
    sent = sent + 1
    return sent <= 64 and 50 or 0
  end
end

-- Arguments: the method, the body (or ''), then a name and a value for each header.
function init(args)
  wrk.method = args[1]
  if args[2] ~= '' then wrk.body = args[2] end
  for i = 3, #args, 2 do wrk.headers[args[i]] = args[i + 1] end
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"requests":%d,"micros":%d,"p99Micros":%d,"badStatuses":%d,"socketErrors":%d}\n',
    summary.requests, summary.duration, latency:percentile(99), e.status, e.connect + e.read + e.write + e.timeout))
end
