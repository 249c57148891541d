using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Declarations;
using RbfGen.Generators.Emit;

namespace RbfGen.Generators;

/// <summary>
/// This class generates the code of kernels, operators, and particular and exact solutions: syntax, then a model, then
/// source.
/// </summary>
[Generator(LanguageNames.CSharp)]
public sealed class RbfGenerator : IIncrementalGenerator
{
    /// <summary>The name of the step that does the algebra. Its input is an equatable model, so it is cached.</summary>
    internal const string EmitStep = "Emit";

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        IncrementalValuesProvider<Place> kernels = Register(
            context,
            Attributes.RadialKernel,
            KernelReader.Read,
            KernelEmitter.Emit
        );
        OptimisationNotice.Register(context, kernels);
        Register(context, Attributes.ParticularSolution + "`1", KernelReader.Read, KernelEmitter.Emit);
        Register(context, Attributes.DifferentialOperator, OperatorReader.Read, OperatorEmitter.Emit);
        Register(context, Attributes.NonlinearOperator, FunctionReader.ReadOperator, FunctionEmitter.Operator);
        Register(context, Attributes.ExactSolution, FunctionReader.ReadSolution, FunctionEmitter.Solution);
    }

    /// <summary>Adds the steps for one attribute, and returns the places of its declarations.</summary>
    private static IncrementalValuesProvider<Place> Register<TModel>(
        IncrementalGeneratorInitializationContext context,
        string attribute,
        Func<INamedTypeSymbol, Compilation, TModel> read,
        Func<TModel, string> emit
    )
        where TModel : Model
    {
        Declaration<TModel> Declared(GeneratorAttributeSyntaxContext target, CancellationToken cancellation)
        {
            Location name = ((TypeDeclarationSyntax)target.TargetNode).Identifier.GetLocation();
            var type = (INamedTypeSymbol)target.TargetSymbol;
            return new(
                Place.Of(name),
                Outcome<TModel>.Of(() => read(type, target.SemanticModel.Compilation), cancellation)
            );
        }

        IncrementalValuesProvider<Declaration<TModel>> declarations =
            context.SyntaxProvider.ForAttributeWithMetadataName(
                attribute,
                static (node, _) => node is TypeDeclarationSyntax,
                Declared
            );

        // The model holds no position, so an edit that only moves a declaration does not repeat its algebra.
        IncrementalValuesProvider<Emitted> files = declarations
            .Select(static (declaration, _) => declaration.Outcome.Value)
            .Where(static model => model is not null)
            .Select(
                (model, cancellation) =>
                    new Emitted(model!.Type.HintName, Outcome<string>.Of(() => emit(model), cancellation))
            )
            .WithTrackingName(EmitStep);

        context.RegisterSourceOutput(files, static (output, file) =>
        {
            if (file.Source.Value is { } text)
            {
                output.AddSource(file.Name, text);
            }
        });

        var failures = files.Where(static file => file.Source.Problem is not null).Collect();
        context.RegisterSourceOutput(declarations.Combine(failures), static (output, pair) =>
            Report(output, pair.Left, pair.Right)
        );
        return declarations.Select(static (declaration, _) => declaration.Place);
    }

    private static void Report<TModel>(
        SourceProductionContext output,
        Declaration<TModel> declaration,
        IEnumerable<Emitted> failures
    )
        where TModel : Model
    {
        Problem? problem = declaration.Outcome.Problem
            ?? failures.FirstOrDefault(file => file.Name == declaration.Outcome.Value!.Type.HintName)?.Source.Problem;
        if (problem is not null)
        {
            output.ReportDiagnostic(problem.ToDiagnostic(declaration.Place));
        }
    }

    private sealed record Declaration<TModel>(Place Place, Outcome<TModel> Outcome)
        where TModel : Model;

    private sealed record Emitted(string Name, Outcome<string> Source);
}
