// Finds what would stop a program that compiled against a release's API reports from compiling against the current ones.
import ts from 'typescript';
import { loadReports } from './api-program.js';
import { findRemovals } from './api-removals.js';

/**
 * Interfaces and abstract classes that users receive and never implement, so they may gain required members. Any that
 * is not listed is taken to be written by users.
 */
const MADE_BY_US = new Set([
  ...['ApplicationEvents', 'ExtensionContext', 'ExtensionRun', 'Generation', 'Levels', 'ModuleEdge', 'ModuleRef'],
  ...['ProviderRef', 'Scope', 'ScopePlan', 'Transaction', 'Warning'],
  ...['BodyReceiver', 'HttpLimits', 'HttpPipeline', 'HttpSettings', 'RequestContext', 'Res'],
  ...['HttpHandler', 'Mount', 'Route', 'Router'],
  ...['AmendContext', 'ApiDescription', 'HealthReport', 'JobContext', 'ScheduledJob', 'TrpcContext', 'ValidationFault'],
]);
/** Concrete classes that users replace with objects of their own. */
const REPLACED_BY_USERS = new Set(['HttpErrorHandler']);

/** The compiler's codes for a name or a module that cannot be found. */
const UNRESOLVED = new Set([2304, 2305, 2307, 2503, 2552, 2694, 2724]);
const RECEIVED = { isRead: true, isWritten: false };

/** Takes two lists of report texts, and gives a line for each break. */
export function findBreaks(releasedReports, currentReports) {
  const { program, entryPoints, newRequiredMerges } = loadReports(releasedReports, currentReports);
  const comparison = new Comparison(program);
  const changes = entryPoints.flatMap(({ name, released, current }) => {
    const breaks = current ? [...comparison.ofEntryPoint(released, current)] : ['the entry point was removed'];
    return [...new Set(breaks)].map((text) => `${name}: ${text}`);
  });
  const merges = newRequiredMerges
    .filter(({ target }) => !MADE_BY_US.has(target))
    .map(({ entryPoint, target, member }) => `${entryPoint}: ${target}.${member} is a new required member`);
  return [...changes, ...merges];
}

class Comparison {
  #program;
  #checker;

  constructor(program) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
  }

  *ofEntryPoint(released, current) {
    // A type that cannot be found is `any`, and would fit everything.
    for (const { code, messageText } of this.#program.getSemanticDiagnostics(current)) {
      if (UNRESOLVED.has(code)) yield `the report cannot be checked: ${ts.flattenDiagnosticMessageText(messageText)}`;
    }

    const [before, after] = [released, current].map((file) => this.#exportsOf(file));
    for (const [name, was] of before) {
      const now = after.get(name);
      if (!now) yield `${name} was removed`;
      else if (was.isValue && !now.isValue) yield `${name} is exported only as a type`;
      else if (was.symbol !== now.symbol) yield* this.#ofExport(name, was, now);
    }

    for (const pair of pairsIn(released, /\$merge$/)) {
      const [name] = pair.name.text.split('$');
      yield* this.#ofMembers(name, ...this.#typesOf(pair), { isRead: false, isWritten: true });
    }
  }

  #exportsOf(file) {
    const checker = this.#checker;
    const module = checker.getSymbolAtLocation(file);
    // An interface that another entry point merges into takes the place of its export.
    const targetOf = (symbol) =>
      checker.getMergedSymbol(symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
    const values = new Set(checker.getTypeOfSymbol(module).getProperties());
    return new Map(
      checker
        .getExportsOfModule(module)
        .map((alias) => [alias.name, { symbol: targetOf(alias), isValue: values.has(alias) }]),
    );
  }

  *#ofExport(name, { symbol: was, isValue }, { symbol: now }) {
    if (isValue) {
      const types = [was, now].map((symbol) => this.#checker.getTypeOfSymbol(symbol));
      const hasStatics = was.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Enum);
      yield* hasStatics ? this.#ofMembers(name, ...types, RECEIVED) : this.#ofTypes(name, ...types, RECEIVED);
      if (isAbstract(now) && !isAbstract(was)) yield `${name} became abstract`;
    }
    if (!(was.flags & ts.SymbolFlags.Type) || was.flags & ts.SymbolFlags.Enum) return;
    if (!(now.flags & ts.SymbolFlags.Type)) return yield `${name} is not a type any more`;

    const file = was.declarations[0].getSourceFile();
    const pairs = pairsIn(file, /\$pair\d$/).filter((pair) => pair.name.text.startsWith(`${was.name}pair`));
    const errors = pairs.length > 0 ? this.#program.getSemanticDiagnostics(file) : [];
    if (errors.some(({ start }) => pairs.some(({ pos, end }) => pos <= start && start < end))) {
      return yield `${name} does not take the type arguments that it took`;
    }
    const declared = [was, now].map((symbol) => this.#checker.getDeclaredTypeOfSymbol(symbol));
    for (const types of pairs.length > 0 ? pairs.map((pair) => this.#typesOf(pair)) : [declared]) {
      const breaks = [...this.#ofNamedType(name, was, ...types)];
      if (breaks.length > 0) return yield* breaks;
    }
  }

  *#ofNamedType(name, symbol, was, now) {
    const use = this.#useOf(name, symbol, was);
    if (symbol.flags & ts.SymbolFlags.TypeAlias) return yield* this.#ofTypes(name, was, now, use);

    const breaks = [...this.#ofMembers(name, was, now, use)];
    for (const member of use.isWritten ? now.getProperties() : []) {
      if (!isOptional(member) && !memberOf(was, member)) breaks.push(`${name}.${member.name} is a new required member`);
    }
    // Call and index signatures are not members. A class is left out, since a protected member fits only itself.
    const isDone = breaks.length > 0 || symbol.flags & ts.SymbolFlags.Class;
    yield* isDone ? breaks : this.#ofTypes(name, was, now, use);
  }

  /** What users read may not widen, and what they write may not narrow. Options are only written; a `Step` is both. */
  #useOf(name, symbol, type) {
    const isConcreteClass = symbol.flags & ts.SymbolFlags.Class && !isAbstract(symbol);
    if (MADE_BY_US.has(name) || (isConcreteClass && !REPLACED_BY_USERS.has(name))) return RECEIVED;

    const isCallable = (candidate) => candidate.getCallSignatures().length > 0;
    const required = type.getProperties().filter((member) => !isOptional(member));
    const isObject = type.flags & ts.TypeFlags.Object && !this.#checker.isArrayLikeType(type);
    const hasMethods = isObject && required.some((member) => isCallable(this.#checker.getTypeOfSymbol(member)));
    return { isRead: isCallable(type) || hasMethods, isWritten: true };
  }

  *#ofMembers(owner, was, now, use) {
    for (const member of was.getProperties()) {
      if (member.flags & ts.SymbolFlags.Prototype) continue;
      const name = member.name === 'new' ? `new ${owner}` : `${owner}.${this.#checker.symbolToString(member)}`;
      const successor = memberOf(now, member);
      if (!successor || (isProtected(successor) && !isProtected(member))) yield `${name} was removed`;
      else yield* this.#ofMember(name, member, successor, use);
    }
  }

  *#ofMember(name, was, now, use) {
    const [before, after] = [was, now].map((member) => this.#checker.getTypeOfSymbol(member));
    const isAssigned = use.isRead && !isReadonly(was);
    if (was.flags & ts.SymbolFlags.EnumMember) {
      if (before.value !== after.value) yield `${name} was ${before.value}, and is ${after.value}`;
    } else if (use.isWritten && isOptional(was) && !isOptional(now)) yield `${name} became required`;
    else if (use.isRead && !isOptional(was) && isOptional(now)) yield `${name} became optional`;
    else if (isAssigned && isReadonly(now)) yield `${name} became read-only`;
    else yield* this.#ofTypes(name, before, after, { ...use, isWritten: use.isWritten || isAssigned });
  }

  *#ofTypes(name, was, now, { isRead, isWritten }) {
    const removals = findRemovals(this.#checker, name, was, now);
    if (removals.length > 0) return yield* removals;
    if ((isRead && !this.#fits(now, was)) || (isWritten && !this.#fits(was, now))) {
      const show = (type) => this.#checker.typeToString(type, undefined, ts.TypeFormatFlags.InTypeAlias);
      yield `${name} changed incompatibly\n    was: ${show(was)}\n    is:  ${show(now)}`;
    }
  }

  /** Overloads are matched one by one, because the compiler ignores their type parameters when it matches them all. */
  #fits(source, target) {
    const overloadsOf = (type) =>
      type.isIntersection() && type.types.every((part) => part.getCallSignatures().length > 0) ? type.types : [type];
    return overloadsOf(target).every((wanted) =>
      overloadsOf(source).some((offered) => this.#checker.isTypeAssignableTo(offered, wanted)),
    );
  }

  #typesOf(pair) {
    return pair.type.elements.map((node) => this.#checker.getTypeFromTypeNode(node));
  }
}

/** The `[released, current]` tuples that api-program.js declares. */
function pairsIn(file, pattern) {
  return file.statements.filter((node) => ts.isTypeAliasDeclaration(node) && pattern.test(node.name.text));
}

function memberOf(type, { escapedName }) {
  return type.getProperties().find((member) => member.escapedName === escapedName);
}

function hasModifier({ valueDeclaration }, flag) {
  return valueDeclaration !== undefined && (ts.getCombinedModifierFlags(valueDeclaration) & flag) !== 0;
}

function isAbstract(symbol) {
  return hasModifier(symbol, ts.ModifierFlags.Abstract);
}

function isProtected(member) {
  return hasModifier(member, ts.ModifierFlags.Protected);
}

function isOptional(member) {
  return (member.flags & ts.SymbolFlags.Optional) !== 0;
}

function isReadonly(member) {
  const isGetterOnly = (member.flags & ts.SymbolFlags.Accessor) === ts.SymbolFlags.GetAccessor;
  return isGetterOnly || hasModifier(member, ts.ModifierFlags.Readonly);
}
