#!/usr/bin/perl
# A kernel in Perl, which counts the Collatz steps from a number down to 1:
#   mapcore run --kernel 'perl examples/kernel.pl' --range 1:10
use strict;
use warnings;
use JSON::PP;

sub steps {
    my ($n) = @_;
    die "not a positive integer: $n\n" unless $n =~ /^[1-9][0-9]*$/;
    my $steps = 0;
    for (; $n > 1; $steps++) { $n = $n % 2 ? 3 * $n + 1 : $n / 2 }
    return $steps;
}

my $json = JSON::PP->new->utf8->allow_nonref;
my %answer = (
    init  => sub { eval "$_; 1" or die $@ for @{ $json->decode($_[0])->{init} }; 'ready' },
    point => sub { 'ok ' . $json->encode(steps($json->decode((split / /, $_[0], 2)[1]))) },
    patch => sub { 'ok ' . $json->encode([map { steps($_) } @{ $json->decode($_[0])->{points} }]) },
);

open my $requests, '<&=', 3 or die "descriptor 3: $!";
open my $replies,  '>&=', 4 or die "descriptor 4: $!";
$replies->autoflush(1);
print $replies "mapcore 1\n";
while (my $line = <$requests>) {
    my ($verb, $position, $rest) = $line =~ /^(\w+) ((?:\d+ )?)(.*)/;
    next if $verb eq 'call';
    my $reply = eval { $answer{$verb}->($rest) } // 'error ' . $json->encode($@ =~ s/\n\z//r);
    print $replies "$position$reply\n";
}
