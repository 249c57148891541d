using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Declarations;
using RbfGen.Generators.Emit;

namespace RbfGen.Generators;

/// <summary>Generates the code of kernels, operators, and particular and exact solutions: syntax, then a model, then source.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class RbfGenerator : IIncrementalGenerator
{
    /// <summary>The name of the step that does the algebra. Its input is an equatable model, so it is cached.</summary>
    internal const string EmitStep = "Emit";

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        Register(context, Attributes.RadialKernel, KernelReader.Read, KernelEmitter.Emit);
        Register(context, Attributes.ParticularSolution + "`1", KernelReader.Read, KernelEmitter.Emit);
        Register(context, Attributes.DifferentialOperator, OperatorReader.Read, OperatorEmitter.Emit);
        Register(context, Attributes.NonlinearOperator, FunctionReader.ReadOperator, FunctionEmitter.Operator);
        Register(context, Attributes.ExactSolution, FunctionReader.ReadSolution, FunctionEmitter.Solution);
    }

    private static void Register<TModel>(
        IncrementalGeneratorInitializationContext context, string attribute, Func<INamedTypeSymbol, Compilation, TModel> read, Func<TModel, string> emit)
        where TModel : Model
    {
        IncrementalValuesProvider<Outcome<TModel>> models = context.SyntaxProvider.ForAttributeWithMetadataName(
            attribute,
            static (node, _) => node is TypeDeclarationSyntax,
            (target, cancellation) => Outcome<TModel>.Of(
                Place.Of(((TypeDeclarationSyntax)target.TargetNode).Identifier.GetLocation()),
                () => read((INamedTypeSymbol)target.TargetSymbol, target.SemanticModel.Compilation),
                cancellation));

        IncrementalValuesProvider<Outcome<GeneratedFile>> files = models
            .Select((outcome, cancellation) => outcome.Value is { } model
                ? Outcome<GeneratedFile>.Of(model.Type.Place, () => new(model.Type.HintName, emit(model)), cancellation)
                : new(null, outcome.Problem))
            .WithTrackingName(EmitStep);

        context.RegisterSourceOutput(files, static (output, outcome) =>
        {
            if (outcome.Value is { } file)
            {
                output.AddSource(file.Name, file.Source);
            }
            else
            {
                output.ReportDiagnostic(outcome.Problem!.ToDiagnostic());
            }
        });
    }

    private sealed record GeneratedFile(string Name, string Source);
}
