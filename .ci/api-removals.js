// Finds the breaks that assignability cannot see. A function that has lost a parameter, or options that have lost an
// optional key, still fit the old type, yet a call that passes the lost part does not compile.
import ts from 'typescript';
import { isReleasedFile } from './api-program.js';

/** Gives a line for each member, parameter and type parameter that `was` has, at any depth, and `now` lacks. */
export function findRemovals(checker, name, was, now) {
  const inProgress = new Set();
  return inType(name, was, now);

  function inType(path, before, after) {
    if (before === after || inProgress.has(before)) return [];
    inProgress.add(before);
    const candidates = objectsIn(after);
    const removals = objectsIn(before)
      .filter((object) => !candidates.includes(object))
      .flatMap((object) => fewest(candidates.map((candidate) => inObject(path, object, candidate))));
    inProgress.delete(before);
    return removals;
  }

  function inObject(path, before, after) {
    // Arrays, promises and other generic types: only their arguments can differ.
    const [argumentsBefore, argumentsAfter] = [before, after].map(typeArgumentsOf);
    const isSameGeneric = argumentsBefore.length > 0 && before.target === after.target;
    if (isSameGeneric || [before, after].every((type) => checker.isArrayType(type))) {
      return argumentsBefore.flatMap((argument, index) => inType(path, argument, argumentsAfter[index]));
    }

    // A named type, such as an array that became an iterable, is assignability's to judge.
    const members = before.getProperties().filter(({ declarations }) => declarations?.some(isInRelease));
    return [
      ...members.flatMap((member) => {
        const memberPath = `${path}.${checker.symbolToString(member)}`;
        const successor = after.getProperties().find(({ escapedName }) => escapedName === member.escapedName);
        if (!successor) return `${memberPath} was removed`;
        return inType(memberPath, checker.getTypeOfSymbol(member), checker.getTypeOfSymbol(successor));
      }),
      ...before
        .getCallSignatures()
        .flatMap((signature) => fewest(after.getCallSignatures().map((other) => inSignature(path, signature, other)))),
    ];
  }

  function inSignature(path, before, after) {
    const hasRest = ts.hasRestParameter(after.declaration);
    const removals = before.parameters.flatMap((parameter, index) => {
      const parameterPath = `${path}(${parameter.name.replace(/^__\d+$/, 'options')})`;
      const successor = after.parameters[index];
      if (!successor) return hasRest ? [] : `${parameterPath} was removed`;
      if (!isRequired(parameter) && isRequired(successor)) return `${parameterPath} became required`;
      return inType(parameterPath, checker.getTypeOfSymbol(parameter), checker.getTypeOfSymbol(successor));
    });
    if (ts.hasRestParameter(before.declaration) && !hasRest) removals.push(`${path} lost its rest parameter`);

    const given = before.typeParameters?.length ?? 0;
    const taken = after.typeParameters ?? [];
    if (given > 0 && (given > taken.length || taken.slice(given).some((parameter) => !parameter.getDefault()))) {
      removals.push(`${path} does not take the type arguments that it took`);
    }
    return [...removals, ...inType(`${path}()`, before.getReturnType(), after.getReturnType())];
  }

  function isRequired({ valueDeclaration: node }) {
    return node !== undefined && ts.isParameter(node) && !node.dotDotDotToken && !checker.isOptionalParameter(node);
  }

  function typeArgumentsOf(type) {
    return type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : [];
  }
}

function objectsIn(type) {
  const parts = type.isUnion() ? type.types : [type];
  return parts.filter(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
}

/** Of a union's members, or of overloads, the closest is taken to be the successor. */
function fewest(lists) {
  return lists.toSorted((a, b) => a.length - b.length)[0] ?? [];
}

function isInRelease(node) {
  return isReleasedFile(node.getSourceFile());
}
