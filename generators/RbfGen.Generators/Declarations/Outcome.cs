using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>This is a location that holds on to no syntax tree, so that the pipeline can cache it.</summary>
internal sealed record Place(string Path, TextSpan Span, LinePositionSpan Lines)
{
    public static Place Of(Location location) =>
        new(location.GetLineSpan().Path, location.SourceSpan, location.GetLineSpan().Span);
}

/// <summary>
/// This is a fault of a declaration. One that has no place of its own is shown at the declaration's name.
/// </summary>
internal sealed record Problem(DiagnosticDescriptor Descriptor, Place? Place, string Message)
{
    public Diagnostic ToDiagnostic(Place declaration)
    {
        Place place = Place ?? declaration;
        return Diagnostic.Create(Descriptor, Location.Create(place.Path, place.Span, place.Lines), Message);
    }
}

/// <summary>This class ends the reading of a declaration with a diagnostic.</summary>
internal sealed class DeclarationException(DiagnosticDescriptor descriptor, Location location, string message)
    : Exception(message)
{
    public DeclarationException(DiagnosticDescriptor descriptor, SyntaxNode node, string message)
        : this(descriptor, node.GetLocation(), message) { }

    public Problem Problem { get; } = new(descriptor, Place.Of(location), message);
}

/// <summary>
/// This is the result of a step, or the problem that ended it. Nothing but cancellation leaves a step as an exception.
/// </summary>
internal sealed record Outcome<T>(T? Value, Problem? Problem)
    where T : class
{
    public static Outcome<T> Of(Func<T> step, CancellationToken cancellation)
    {
        try
        {
            return new(Budget.Run(step, cancellation), null);
        }
        catch (DeclarationException failure)
        {
            return new(null, failure.Problem);
        }
        catch (FormulaException fault)
        {
            (DiagnosticDescriptor descriptor, string message) = Diagnostics.For(fault);
            Place? place = fault is { Fault: not Fault.TooCostly, Origin: SyntaxNode node }
                ? Place.Of(node.GetLocation())
                : null;
            return new(null, new(descriptor, place, message));
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            return new(
                null,
                new(
                    Diagnostics.Internal,
                    null,
                    $"The generator failed: {failure.Message} Write the formula another way, and report this"
                )
            );
        }
    }
}
