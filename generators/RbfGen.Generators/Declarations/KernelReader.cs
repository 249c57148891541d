using Microsoft.CodeAnalysis;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>This is a kernel's formula in r and in its parameters, which are listed in order.</summary>
internal sealed record KernelFormula(Formula Phi, IReadOnlyList<string> Parameters);

/// <summary>
/// This class reads [RadialKernel] and [ParticularSolution] types, from source or from another assembly's metadata.
/// </summary>
internal sealed class KernelReader(Compilation compilation)
{
    public const int DefaultOrder = 4,
        HighestOrder = 16;

    private readonly HashSet<ISymbol> open = new(SymbolEqualityComparer.Default);

    public Compilation Compilation { get; } = compilation;

    public static KernelModel Read(INamedTypeSymbol type, Compilation compilation)
    {
        TypeShell shell = TypeReader.Shell(type);
        AttributeData attribute = (
            type.Attribute(Attributes.RadialKernel) ?? type.Attribute(Attributes.ParticularSolution)
        )!;
        int order = MaxOrder(attribute, DefaultOrder);
        Formula phi = new KernelReader(compilation).FormulaOf(type, attribute.Syntax())!.Phi;
        Lowering.Check(phi);
        return new(shell, new(TypeReader.Parameters(type)), FormulaPrinter.Text(phi), order)
        {
            HasSlopes = attribute.Named("ParameterDerivatives") is not false,
        };
    }

    public static int MaxOrder(AttributeData attribute, int usual)
    {
        int order = attribute.Named("MaxOrder") as int? ?? usual;
        if (order is < 2 or > HighestOrder)
        {
            throw new DeclarationException(
                Diagnostics.Argument,
                attribute.Syntax(),
                $"MaxOrder is {order}. Give an order from 2 to {HighestOrder}"
            );
        }

        return order;
    }

    /// <summary>Returns the formula of <paramref name="type"/>, or null if it is not a kernel.</summary>
    public KernelFormula? FormulaOf(ITypeSymbol? type, SyntaxNode use)
    {
        if (type?.Attribute(Attributes.KernelFormula) is { ConstructorArguments.Length: 2 } stored)
        {
            string[] names = [.. stored.ConstructorArguments[1].Values.Select(name => (string)name.Value!)];
            return new(
                FormulaParser.ParseStored((string)stored.ConstructorArguments[0].Value!, [.. names, "r"]),
                names
            );
        }

        if (
            type is not INamedTypeSymbol declared
            || (type.Attribute(Attributes.RadialKernel) ?? type.Attribute(Attributes.ParticularSolution))
                is not { } attribute
        )
        {
            return null;
        }

        List<Parameter> parameters = TypeReader.Parameters(declared);
        Formula ReadPhi()
        {
            Dictionary<string, Formula> members = parameters.ToDictionary(
                parameter => parameter.Member.TrimStart('@'),
                parameter => Formula.Named(parameter.Name)
            );
            return FormulaReader.ReadFunction(this, PhiOf(declared), members, [Formula.Named("r")]);
        }

        Formula phi = Within(type, use, () =>
            attribute.AttributeClass.Is(Attributes.RadialKernel) ? ReadPhi() : Solution(attribute, parameters)
        );
        return new(phi, [.. parameters.Select(parameter => parameter.Name)]);
    }

    /// <summary>Reads a member or a kernel, which must not be in the course of being read.</summary>
    public Formula Within(ISymbol symbol, SyntaxNode use, Func<Formula> read)
    {
        if (!open.Add(symbol))
        {
            throw new DeclarationException(
                Diagnostics.Recursion,
                use,
                $"'{symbol.Name}' refers to itself. Write the formula without recursion"
            );
        }

        Formula formula = read();
        open.Remove(symbol);
        return formula;
    }

    private static IMethodSymbol PhiOf(INamedTypeSymbol type) =>
        FunctionReader.Method(type, "Phi", "'double Phi(double r)' with a body", method =>
            method.Parameters.Length == 1 && method.Parameters[0].Type.SpecialType == SpecialType.System_Double
        );

    private Formula Solution(AttributeData attribute, List<Parameter> parameters)
    {
        SyntaxNode syntax = attribute.Syntax();
        ITypeSymbol sourceType = attribute.AttributeClass!.TypeArguments[0];
        KernelFormula source = FormulaOf(sourceType, syntax)
            ?? throw new DeclarationException(
                Diagnostics.Parameter,
                syntax,
                $"'{sourceType.Name}' is not a declared kernel. Name a type that has [RadialKernel]"
            );
        int dimension = attribute.Named("Dimension") as int? ?? 0;
        if (dimension is < 1 or > 8)
        {
            throw new DeclarationException(
                Diagnostics.Argument,
                syntax,
                "Give the dimension of space, from 1 to 8, as in Dimension = 2"
            );
        }

        if (
            attribute.ConstructorArguments.FirstOrDefault().Value
            is not (int equation and >= Equations.Poisson and <= Equations.ModifiedHelmholtz)
        )
        {
            throw new DeclarationException(Diagnostics.Argument, syntax, "Name the equation, as in Equation.Poisson");
        }

        // The source's parameters are matched by name, and those that are left by position.
        List<string> spare = [.. parameters.Select(parameter => parameter.Name).Except(source.Parameters)];
        var renamed = new Dictionary<string, Formula>();
        foreach (string missing in source.Parameters.Except(parameters.Select(parameter => parameter.Name)))
        {
            if (spare.Count == 0)
            {
                throw new DeclarationException(
                    Diagnostics.Parameter,
                    syntax,
                    $"Add the parameter '{missing}' of '{sourceType.Name}' to this type"
                );
            }

            renamed[missing] = Formula.Named(spare[0]);
            spare.RemoveAt(0);
        }

        Formula WaveNumber()
        {
            if (attribute.Named("WaveNumber") is double given)
            {
                return Formula.Number(given);
            }

            if (spare.Count != 1)
            {
                throw new DeclarationException(
                    Diagnostics.Argument,
                    syntax,
                    $"Give the wave number: as one parameter more than '{sourceType.Name}' has, or as in WaveNumber = 2"
                );
            }

            return Formula.Named(spare[0]);
        }

        return Equations.Solution(equation, source.Phi.Substitute(renamed), dimension, WaveNumber);
    }
}
