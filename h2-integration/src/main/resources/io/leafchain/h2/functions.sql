CREATE FORCE ALIAS IF NOT EXISTS LEAFCHAIN_INDEXES FOR 'io.leafchain.h2.LeafchainFunctions.indexes';
CREATE FORCE ALIAS IF NOT EXISTS LEAFCHAIN_CHECK FOR 'io.leafchain.h2.LeafchainFunctions.check';
