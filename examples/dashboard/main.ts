import { ConsoleSpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { serve } from 'mortise/rest';
import { AppModule } from './app.module.js';

// Even with no exporter, the SDK gives each request a trace id for the access log.
const spanProcessors = process.env.PRINT_SPANS ? [new SimpleSpanProcessor(new ConsoleSpanExporter())] : [];
new NodeTracerProvider({ spanProcessors }).register();

await serve(AppModule, { port: process.env.PORT });
