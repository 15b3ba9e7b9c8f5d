//! Calls of the convex and concave functions, by one rule that reads their entries in [`crate::program::atoms`].

use crate::compiler::Fallible;
use crate::compiler::algebra::{Constant, Poly, Term, Value};
use crate::program::atoms::{ABS, Argument, Function, FunctionEntry, Operand, Structure};
use crate::support::diagnostic::{Diagnostic, Span};

/// Whether the function also takes several arrays, and then applies across them, entry by entry.
pub(crate) fn is_variadic(entry: &FunctionEntry) -> bool {
    entry.parameter.is_none() && matches!((entry.structure)(&[]), Structure::Max | Structure::Min)
}

pub(super) fn call(entry: &'static FunctionEntry, mut values: Vec<Value>, span: Span) -> Fallible<Value> {
    let function = match &entry.parameter {
        Some(parameter) if values.len() > entry.arguments.len() => {
            let given = values.pop().as_ref().and_then(Value::as_constant).map(Constant::values).transpose()?;
            let (message, hints) = parameter.error;
            let error = || hints.iter().copied().fold(Diagnostic::new(message), Diagnostic::hint);
            Function::new(entry, &given.filter(|given| (parameter.is_valid)(given)).ok_or_else(error)?)
        }
        parameter => Function::new(entry, parameter.as_ref().map_or(&[], |parameter| parameter.default)),
    };
    if values.len() > entry.arguments.len() || entry.arguments.iter().all(|own| own.operand == Operand::Scalar) {
        return Value::entrywise(&function, values, span);
    }
    entry.arguments.iter().zip(&values).try_for_each(|(argument, value)| check_shape(entry.name, argument, value))?;
    if let (Some(parameter), count @ 2..) = (&entry.parameter, function.parameter.len())
        && count != values[0].shape().size()
    {
        let (name, shape) = (parameter.name, values[0].shape());
        return Err(Diagnostic::new(format!("`{}` is given {count} {name} for {shape}", entry.name)));
    }
    let omits_zeros = |argument: &Argument| matches!(argument.operand, Operand::Nonzeros | Operand::Euclidean);
    if let Some(constants) = values.iter().map(Value::as_constant).collect::<Option<Vec<_>>>() {
        let numbers = |(argument, constant): (&Argument, &Constant)| match omits_zeros(argument) {
            true if constant.is_sparse() => Ok(constant.nonzeros().into_iter().map(|entry| entry.1).collect()),
            _ => constant.values(),
        };
        return Ok(match &entry.arguments.iter().zip(constants).map(numbers).collect::<Fallible<Vec<_>>>()?[..] {
            [only] => function.value(only).into(),
            all => function.value(&Vec::from_iter(all.iter().flat_map(|part| part.iter().copied()))).into(),
        });
    }
    let mut polys = Vec::new();
    for (argument, value) in entry.arguments.iter().zip(values) {
        match omits_zeros(argument) {
            true => polys.extend(value.into_tensor().entries()?.into_iter().map(|entry| entry.1)),
            false => polys.extend(value.into_polys()?),
        }
        // An array of zeros keeps one, so that no argument is missing.
        polys.resize(polys.len().max(1), Poly::default());
    }
    let is_abs = polys.len() == 1 && matches!(function.structure(), Structure::Norm(p) if p != 2.0);
    Ok(Term::apply(if is_abs { Function::new(&ABS, &[]) } else { function }, polys, span).into())
}

/// The arguments are the array, any parameter, and the axis.
pub(super) fn along(entry: &'static FunctionEntry, values: Vec<Value>, span: Span) -> Fallible<Value> {
    let [array, parameter @ .., axis] = &values[..] else { return Err(Diagnostic::new("`axis` needs an array")) };
    super::along(array, super::axis_of(array, axis)?, |run| call(entry, [&[run], parameter].concat(), span))
}

fn check_shape(name: &str, argument: &Argument, value: &Value) -> Fallible<()> {
    let shape = value.shape();
    match argument.operand {
        Operand::Scalar if shape.size() != 1 => {
            Err(Diagnostic::new(format!("`{}` in `{name}` must be a scalar, but this is {shape}", argument.name)))
        }
        Operand::Square if super::matrices::order(name, shape)? > 0 => Ok(()),
        Operand::Array | Operand::Square if shape.size() == 0 => {
            Err(Diagnostic::new(format!("`{name}` of no entries has no value")))
        }
        _ => Ok(()),
    }
}
